import { PageQuery, pageOf } from "../../contract/wire/common.ts";
import {
  RestoreContainer,
  RestoredContainer,
  RestoreItem,
  RestorePath,
  RestoreResult,
  TrashedContainer,
  TrashedItem,
  TrashQuery,
} from "../../contract/wire/history.ts";
import { ItemTarget } from "../../contract/wire/items.ts";
import { C, openCollection } from "../catalog/collections.ts";
import { openProject } from "../catalog/projects.ts";
import type { RestoreWish } from "../changes/change.ts";
import { changeBy, commitOrRefuse } from "../changes/submit.ts";
import { requestSeed } from "../http/idempotency.ts";
import { type Route, route, type SignedCall } from "../http/route.ts";
import { deleteContainer, listContainers, restoreContainer } from "./containers.ts";
import { describeEntry, listTrash } from "./items.ts";

async function restore(call: SignedCall, wish: RestoreWish): Promise<RestoreResult> {
  const change = { ...(await changeBy(call, await openCollection(call), "restore")), wish };
  const { result, subject = "" } = await commitOrRefuse(call.env, change, "The restore is refused");
  const { files_uploaded, files_unchanged, version } = result;
  return { status: "restored", item_uri: subject, files_restored: files_uploaded, files_unchanged, version };
}

export const trashRoutes: Route[] = [
  route({
    route: `DELETE ${C}/item`,
    access: "write",
    summary: "Moves a file or folder to the trash, if the gate allows the tree without it",
    query: ItemTarget,
    reply: TrashedItem,
    handle: async (call) => {
      const collection = await openCollection(call);
      const change = { ...(await changeBy(call, collection, "delete")), target: call.query.path };
      const { revision, subject = "" } = await commitOrRefuse(call.env, change, "The schema needs this item");
      return describeEntry(call.env, collection.id, [revision, subject]);
    },
  }),
  route({
    route: `GET ${C}/trash`,
    access: "read",
    summary: "Lists the files and folders in the trash, newest first",
    query: TrashQuery,
    reply: pageOf(TrashedItem),
    handle: async (call) => listTrash(call.env, await openCollection(call), call.query),
  }),
  route({
    route: `POST ${C}/trash`,
    access: "admin",
    summary: "Restores what the latest change to a path took from it",
    body: RestorePath,
    reply: RestoreResult,
    handle: (call) => restore(call, call.body),
  }),
  route({
    route: `POST ${C}/trash/:id`,
    access: "admin",
    summary: "Restores a file, or a folder with all that it held",
    body: RestoreItem,
    reply: RestoreResult,
    handle: (call) => restore(call, { ...call.body, id: call.params.id ?? "" }),
  }),
  route({
    route: `DELETE ${C}`,
    access: "admin",
    summary: "Moves a collection to the trash",
    reply: TrashedContainer,
    handle: async (call) =>
      deleteContainer(call.env, call.caller, "collection", await requestSeed(call), () => openCollection(call)),
  }),
  route({
    route: "DELETE /api/projects/:project",
    access: "admin",
    summary: "Moves a project to the trash, with its collections",
    reply: TrashedContainer,
    handle: async (call) => {
      const { env, caller, params } = call;
      const open = (): Promise<{ id: number }> => openProject(env, caller, params.project ?? "");
      return deleteContainer(env, caller, "project", await requestSeed(call), open);
    },
  }),
  route({
    route: "GET /api/trash",
    access: "read",
    summary: "Lists the projects and collections in the trash, newest first",
    query: PageQuery,
    reply: pageOf(TrashedContainer),
    handle: ({ env, caller, query }) => listContainers(env, caller, query),
  }),
  route({
    route: "POST /api/trash",
    access: "admin",
    summary: "Restores a project or a collection",
    body: RestoreContainer,
    reply: RestoredContainer,
    handle: async (call) => restoreContainer(call.env, call.caller, await requestSeed(call), call.body),
  }),
];
