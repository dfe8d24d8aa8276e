import { and, eq, isNull, sql } from "drizzle-orm";
import type { SluiceError } from "../../contract/errors.ts";
import { keyOf } from "../../contract/paths.ts";
import type { CreateProject, ProjectInfo } from "../../contract/wire/catalog.ts";
import type { Page, PageQuery } from "../../contract/wire/common.ts";
import { quote } from "../../contract/wording.ts";
import { type Caller, forbidden, reaches } from "../auth/access.ts";
import { pageOfRows } from "../db/paging.ts";
import { orm, rowsFor } from "../db/queries.ts";
import { type Grant, projects } from "../db/tables.ts";
import type { Env } from "../env.ts";
import { type CatalogRow, catalogInfo, nameTaken, noSuchName } from "./names.ts";

export type Project = typeof projects.$inferSelect;

/** A narrowed key gets the same answer whether or not a project outside its reach exists. */
export async function projectClosed(env: Env, caller: Caller, name: string): Promise<SluiceError> {
  return caller.projects ? forbidden(`reach a project ${quote(name)}`) : noSuchName(env, "project", name, sql`true`);
}

export async function openProject(env: Env, caller: Caller, name: string): Promise<Project> {
  const named = and(eq(projects.name_key, keyOf(name)), isNull(projects.deleted_at));
  const project = await orm(env).select().from(projects).where(named).get();
  if (project && reaches(caller.projects, project.uuid)) return project;
  throw await projectClosed(env, caller, name);
}

export async function projectGrants(env: Env, caller: Caller, names: string[]): Promise<Grant[]> {
  const keys = [...new Set(names.map(keyOf))];
  const found = await rowsFor<Grant>(
    env,
    keys,
    (json) => sql`SELECT uuid, name FROM projects
      WHERE deleted_at IS NULL AND name_key IN (SELECT value FROM json_each(${json}))`,
  );
  const grants = found.filter((grant) => reaches(caller.projects, grant.uuid));
  const granted = new Set(grants.map((grant) => keyOf(grant.name)));
  const closed = keys.find((key) => !granted.has(key));
  if (closed !== undefined) throw await projectClosed(env, caller, closed);
  return grants;
}

export async function createProject(
  env: Env,
  caller: Caller,
  { name, metadata }: CreateProject,
  uuid: string,
): Promise<ProjectInfo> {
  if (caller.projects) throw forbidden("create projects, since it is narrowed to some");
  const row = { uuid, name, name_key: keyOf(name), created_at: Date.now(), created_by: caller.id };
  const db = orm(env);
  const [, [created]] = await db.batch([
    db
      .insert(projects)
      .values({ ...row, metadata: JSON.stringify(metadata) })
      .onConflictDoNothing(),
    db.select().from(projects).where(eq(projects.uuid, uuid)),
  ]);
  if (!created) throw nameTaken("project", name);
  return catalogInfo(created);
}

export async function listProjects(env: Env, caller: Caller, query: PageQuery): Promise<Page<ProjectInfo>> {
  const uuids = JSON.stringify(caller.projects?.map((grant) => grant.uuid));
  const reached = caller.projects ? sql`uuid IN (SELECT value FROM json_each(${uuids}))` : sql`true`;
  const listing = {
    from: sql`projects`,
    where: sql`deleted_at IS NULL AND ${reached}`,
    key: sql`name_key`,
    weight: sql`octet_length(metadata)`,
    columns: sql`*`,
  };
  const { items, next_cursor } = await pageOfRows<CatalogRow>(env, listing, query);
  return { items: items.map(catalogInfo), next_cursor };
}
