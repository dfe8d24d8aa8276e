import { sql } from "drizzle-orm";
import { keyOf } from "../../contract/paths.ts";
import type { CollectionInfo, CreateCollection } from "../../contract/wire/catalog.ts";
import type { Page, PageQuery } from "../../contract/wire/common.ts";
import { type Caller, reaches } from "../auth/access.ts";
import { pageOfRows } from "../db/paging.ts";
import { batch, firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import type { SignedCall } from "../http/route.ts";
import { type CatalogRow, catalogInfo, nameTaken, noSuchName } from "./names.ts";
import { type Project, projectClosed } from "./projects.ts";

/** The route of a collection, which the routes of its contents extend. */
export const C = "/api/projects/:project/collections/:collection";

/** A collection as it stood when it was looked up. */
export interface Collection {
  id: number;
  uuid: string;
  head: number;
  version: number;
  schema_rev: number | null;
  purge_rev: number;
}

interface InfoRow extends CatalogRow {
  schema_name: string | null;
  nodes: string | null;
  version: number;
  file_count: number;
  size_bytes: number;
}

const WITH_SCHEMA = sql`collections c LEFT JOIN schemas s ON s.collection_id = c.id AND s.revision = c.schema_rev`;
const INFO_COLUMNS = sql`c.*, s.name AS schema_name, s.nodes`;

/** The collection that a route names, if the caller may reach it. */
export async function openCollection({ env, caller, params }: SignedCall): Promise<Collection> {
  const { project = "", collection = "" } = params;
  const found = await firstRow<Collection & { project_id: number; project_uuid: string }>(
    env,
    sql`SELECT p.id AS project_id, p.uuid AS project_uuid, c.id, c.uuid, c.head, c.version, c.schema_rev, c.purge_rev
      FROM projects p
      LEFT JOIN collections c ON c.project_id = p.id AND c.name_key = ${keyOf(collection)} AND c.deleted_at IS NULL
      WHERE p.name_key = ${keyOf(project)} AND p.deleted_at IS NULL`,
  );
  if (!found || !reaches(caller.projects, found.project_uuid)) throw await projectClosed(env, caller, project);
  if (found.id === null) throw await noSuchName(env, "collection", collection, sql`project_id = ${found.project_id}`);
  return found;
}

export async function describeCollection(env: Env, { id }: Collection): Promise<CollectionInfo> {
  return infoOf((await firstRow(env, sql`SELECT ${INFO_COLUMNS} FROM ${WITH_SCHEMA} WHERE c.id = ${id}`)) as InfoRow);
}

/** A collection begins at revision 0, which holds its root folder and its first schema. */
export async function createCollection(
  env: Env,
  caller: Caller,
  project: Project,
  { name, metadata, schema, uuid }: CreateCollection & { uuid: string },
): Promise<CollectionInfo> {
  const now = Date.now();
  const fresh = sql`FROM collections WHERE uuid = ${uuid} AND head = 0`;
  const statements = [
    sql`INSERT OR IGNORE INTO collections (uuid, project_id, name, name_key, metadata, schema_rev, created_at, created_by)
      VALUES (${uuid}, ${project.id}, ${name}, ${keyOf(name)}, ${JSON.stringify(metadata)}, ${schema ? 0 : null},
        ${now}, ${caller.id})`,
    sql`INSERT OR IGNORE INTO items (collection_id, path, rev_from, uuid, size, child_count, file_count, updated_at)
      SELECT id, '/', 0, ${crypto.randomUUID()}, 0, 0, 0, ${now} ${fresh}`,
  ];
  if (schema) {
    statements.push(sql`INSERT OR IGNORE INTO schemas (collection_id, revision, name, nodes)
      SELECT id, 0, ${schema.schema_name}, ${JSON.stringify(schema.nodes)} ${fresh}`);
  }
  statements.push(sql`SELECT ${INFO_COLUMNS} FROM ${WITH_SCHEMA} WHERE c.uuid = ${uuid}`);
  const created = (await batch<InfoRow>(env, statements)).at(-1)?.results[0];
  if (!created) throw nameTaken("collection", name);
  return infoOf(created);
}

export async function listCollections(env: Env, project: Project, query: PageQuery): Promise<Page<CollectionInfo>> {
  const listing = {
    from: WITH_SCHEMA,
    where: sql`c.project_id = ${project.id} AND c.deleted_at IS NULL`,
    key: sql`c.name_key`,
    weight: sql`octet_length(c.metadata) + ifnull(octet_length(s.nodes), 0)`,
    columns: INFO_COLUMNS,
  };
  const { items, next_cursor } = await pageOfRows<InfoRow>(env, listing, query);
  return { items: items.map(infoOf), next_cursor };
}

function infoOf(row: InfoRow): CollectionInfo {
  const { schema_name, nodes, version, file_count, size_bytes } = row;
  return { ...catalogInfo(row), schema: JSON.parse(nodes ?? "null"), schema_name, version, file_count, size_bytes };
}
