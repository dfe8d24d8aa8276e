import { type SQL, sql } from "drizzle-orm";
import { NotFoundError } from "../../contract/errors.ts";
import { compileRules, type Level } from "../../contract/gate/rules.ts";
import type { Schema } from "../../contract/schema/nodes.ts";
import { loadSchema } from "../catalog/schemas.ts";
import { firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import type { Snapshot } from "../items/snapshot.ts";
import type { Store } from "../storage/blobs.ts";
import type { Change } from "./change.ts";

/** What a plan needs to know of a stored item. */
export interface Stored {
  path: string;
  rev_from: number;
  spelling: string | null;
  size: number;
  sha256: string | null;
  etag: string | null;
  child_count: number | null;
  file_count: number | null;
  counts: string | null;
  /** The checked fields, or AS_BEFORE if they are long. */
  fields: string | null;
  /** Read only for a guest's change: who wrote the row. */
  author?: string | null;
}

/** Stands for a row's checked fields without holding them. */
export const AS_BEFORE = "";

export const STORED_COLUMNS: SQL = sql`i.path, i.rev_from, i.spelling, i.size, i.sha256, i.etag, i.child_count,
  i.file_count, i.counts, iif(octet_length(i.fields) > 500, ${AS_BEFORE}, i.fields) AS fields`;

export const AUTHOR: SQL = sql`(SELECT author FROM revisions
  WHERE collection_id = i.collection_id AND revision = i.rev_from) AS author`;

/** The head that a change is judged against. Plain JSON. */
export interface Base extends Snapshot, Store {
  uuid: string;
  version: number;
  schema_rev: number | null;
  root: Stored;
  /** The change brings a different schema, so every folder must be counted anew. */
  new_schema: boolean;
}

export async function readBase(env: Env, change: Change): Promise<Base> {
  const { collection_id, guest, schema } = change;
  const row = await firstRow<Stored & Pick<Base, "revision" | "uuid" | "version" | "schema_rev">>(
    env,
    sql`SELECT c.head AS revision, c.uuid, c.version, c.schema_rev, ${STORED_COLUMNS}
      FROM collections c
      JOIN projects p ON p.id = c.project_id
      JOIN items i ON i.collection_id = c.id AND i.path = '/' AND i.rev_from = (
        SELECT max(rev_from) FROM items WHERE collection_id = c.id AND path = '/' AND rev_from <= c.head)
      WHERE c.id = ${collection_id} AND c.deleted_at IS NULL AND p.deleted_at IS NULL`,
  );
  if (!row) throw new NotFoundError("The collection has been deleted; restore it, or use another.");
  const { revision, uuid, version, schema_rev, ...root } = row;
  const new_schema =
    schema !== undefined && JSON.stringify(schema) !== JSON.stringify(await loadSchema(env, collection_id, schema_rev));
  return { collection_id, guest, revision, uuid, version, schema_rev, root, new_schema };
}

/** The rules that the changed tree must pass. Until its first upload a collection may be empty under any. */
export async function rulesToPass(env: Env, change: Change, base: Base): Promise<Level[]> {
  if (base.version === 0 && change.kind !== "upload") return [];
  return compileRules((await schemaAfter(env, change, base))?.nodes ?? null);
}

export async function schemaAfter(env: Env, change: Change, base: Base): Promise<Schema | null> {
  return change.schema === undefined ? loadSchema(env, base.collection_id, base.schema_rev) : change.schema;
}
