import * as v from "valibot";
import type { Schema } from "../../contract/schema/nodes.ts";
import {
  CatalogPatch,
  CollectionInfo,
  CreateCollection,
  CreateProject,
  ProjectInfo,
  SchemaField,
  SchemaInfo,
} from "../../contract/wire/catalog.ts";
import { PageQuery, pageOf } from "../../contract/wire/common.ts";
import { ItemQuery } from "../../contract/wire/items.ts";
import { changeBy, commitOrRefuse } from "../changes/submit.ts";
import { requestSeed, uuidFrom } from "../http/idempotency.ts";
import { type Route, route, type SignedCall } from "../http/route.ts";
import { snapshotOf } from "../items/snapshot.ts";
import { C, createCollection, describeCollection, listCollections, openCollection } from "./collections.ts";
import { catalogInfo, hasRenamed, type Kind, patchEntry } from "./names.ts";
import { createProject, listProjects, openProject, type Project } from "./projects.ts";
import { loadSchema } from "./schemas.ts";

function projectOf({ env, caller, params }: SignedCall): Promise<Project> {
  return openProject(env, caller, params.project ?? "");
}

/** Applies the patch, unless this same request has, and opens its subject by the name that it has then. */
async function patched<Subject extends { id: number }>(
  call: SignedCall<undefined, CatalogPatch>,
  kind: Kind,
  open: (call: SignedCall) => Promise<Subject>,
): Promise<Subject> {
  const { env, params, body } = call;
  const seed = await requestSeed(call);
  if (!body.name || !(await hasRenamed(env, kind, body.name, seed))) {
    await patchEntry(env, kind, (await open(call)).id, body, seed);
  }
  return open({ ...call, params: { ...params, ...(body.name && { [kind]: body.name }) } });
}

function schemaInfo(schema: Schema | null): SchemaInfo {
  return schema ?? { schema_name: null, nodes: null };
}

export const catalogRoutes: Route[] = [
  route({
    route: "GET /api/projects",
    access: "read",
    summary: "Lists the projects that the key reaches",
    query: PageQuery,
    reply: pageOf(ProjectInfo),
    handle: ({ env, caller, query }) => listProjects(env, caller, query),
  }),
  route({
    route: "POST /api/projects",
    access: "admin",
    summary: "Creates a project",
    body: CreateProject,
    reply: ProjectInfo,
    status: 201,
    handle: async (call) => createProject(call.env, call.caller, call.body, uuidFrom(await requestSeed(call))),
  }),
  route({
    route: "GET /api/projects/:project",
    access: "read",
    summary: "Describes a project",
    reply: ProjectInfo,
    handle: async (call) => catalogInfo(await projectOf(call)),
  }),
  route({
    route: "PATCH /api/projects/:project",
    access: "admin",
    summary: "Renames a project or replaces its metadata",
    body: CatalogPatch,
    reply: ProjectInfo,
    handle: async (call) => catalogInfo(await patched(call, "project", projectOf)),
  }),
  route({
    route: "GET /api/projects/:project/collections",
    access: "read",
    summary: "Lists a project's collections",
    query: PageQuery,
    reply: pageOf(CollectionInfo),
    handle: async (call) => listCollections(call.env, await projectOf(call), call.query),
  }),
  route({
    route: "POST /api/projects/:project/collections",
    access: "admin",
    summary: "Creates a collection",
    body: CreateCollection,
    reply: CollectionInfo,
    status: 201,
    handle: async (call) => {
      const wanted = { ...call.body, uuid: uuidFrom(await requestSeed(call)) };
      return createCollection(call.env, call.caller, await projectOf(call), wanted);
    },
  }),
  route({
    route: `GET ${C}`,
    access: "read",
    summary: "Describes a collection",
    reply: CollectionInfo,
    handle: async (call) => describeCollection(call.env, await openCollection(call)),
  }),
  route({
    route: `PATCH ${C}`,
    access: "admin",
    summary: "Renames a collection or replaces its metadata",
    body: CatalogPatch,
    reply: CollectionInfo,
    handle: async (call) => describeCollection(call.env, await patched(call, "collection", openCollection)),
  }),
  route({
    route: `GET ${C}/schema`,
    access: "read",
    summary: "Gives the schema of the newest version, or of another",
    query: v.pick(ItemQuery, ["version"]),
    reply: SchemaInfo,
    handle: async (call) => {
      const { collection_id, schema_rev } = await snapshotOf(call.env, await openCollection(call), call.query.version);
      return schemaInfo(await loadSchema(call.env, collection_id, schema_rev));
    },
  }),
  route({
    route: `PUT ${C}/schema`,
    access: "admin",
    summary: "Sets the schema, if what is stored passes it; null removes it",
    body: SchemaField,
    reply: SchemaInfo,
    handle: async (call) => {
      const change = await changeBy(call, await openCollection(call), "schema");
      await commitOrRefuse(call.env, { ...change, schema: call.body }, "What is stored breaks the new schema");
      return schemaInfo(call.body);
    },
  }),
];
