// Creates, describes, lists and deletes record collections.
import { sql } from "drizzle-orm";
import { SluiceError } from "../../contract/errors.ts";
import { parseFields } from "../../contract/fields/parse.ts";
import type { PageQuery } from "../../contract/wire/common.ts";
import type {
  CreateRecordCollection,
  RecordCollectionInfo,
  RecordCollectionList,
  RecordCollectionSummary,
  RecordSchema,
} from "../../contract/wire/records.ts";
import { quote } from "../../contract/wording.ts";
import { type Caller, forbidden } from "../auth/access.ts";
import { pageOfRows } from "../db/paging.ts";
import { firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { isoTime } from "../time.ts";
import { type Definition, openCollection, type RecordCollection } from "./collection.ts";
import { commit, recalled, receipts, type Writer } from "./commit.ts";
import { indexChanges, saveDefinition } from "./definition.ts";

const NAME = /^[\w-]{1,128}$/;

/** False if the name is taken by a collection that this request did not make. */
export async function createCollection(writer: Writer, wanted: CreateRecordCollection): Promise<boolean> {
  const { env, caller, name } = writer;
  if (caller.records) throw forbidden("create record collections, since it is narrowed");
  if (!NAME.test(name)) {
    const fix = "use up to 128 of the letters A to Z, digits, _ and -";
    throw new SluiceError("invalid_request", `${quote(name)} cannot name a record collection; ${fix}.`);
  }
  const definition: Definition = {
    fields: parseFields(wanted.fields ?? {}),
    version: 1,
    alias: wanted.primary_key_alias === "id" ? null : (wanted.primary_key_alias ?? null),
    query_indexes: [],
    search_fields: [],
  };
  const [uuid, now] = [crypto.randomUUID(), Date.now()];
  const id = sql`(SELECT id FROM record_collections WHERE uuid = ${uuid})`;
  const created = await commit(env, [
    ...receipts(writer, 0, [true]),
    sql`INSERT INTO record_collections (uuid, name, created_at, created_by, modified_at)
      VALUES (${uuid}, ${name}, ${now}, ${caller.id}, ${now})`,
    saveDefinition(id, definition, now),
    ...indexChanges(id, definition, []),
  ]);
  return created || (await recalled(writer)).length > 0;
}

/** The name is free and the records are out of reach at once. The purge removes them. */
export async function deleteCollection(writer: Writer): Promise<void> {
  if ((await recalled(writer)).length > 0) return;
  const { id } = await openCollection(writer);
  await commit(writer.env, [
    ...receipts(writer, 0, [true]),
    sql`UPDATE record_collections SET deleted_at = ${Date.now()}, layout = layout + 1 WHERE id = ${id}`,
    sql`UPDATE record_indexes SET collection_id = NULL WHERE collection_id = ${id}`,
    sql`DELETE FROM record_schemas WHERE collection_id = ${id}`,
  ]);
}

export function schemaOf(collection: RecordCollection): RecordSchema {
  return {
    fields: collection.fields,
    version: collection.version,
    created_at: isoTime(collection.created_at),
    last_modified: isoTime(collection.schema_modified_at),
    bypass_ripple: false,
    primary_key_alias: collection.alias ?? "id",
  };
}

export function infoOf(collection: RecordCollection): RecordCollectionInfo {
  const { name, record_count, size_bytes, fields, query_indexes, search_fields } = collection;
  return {
    name,
    record_count,
    size_bytes,
    created_at: isoTime(collection.created_at),
    last_modified: isoTime(collection.modified_at),
    has_schema: Object.keys(fields).length > 0,
    indexes: { query: query_indexes.map((index) => index.field), search: search_fields },
    collection: schemaOf(collection),
  };
}

export async function listCollections(env: Env, caller: Caller, query: PageQuery): Promise<RecordCollectionList> {
  const uuids = JSON.stringify(caller.records?.map((grant) => grant.uuid));
  const reached = caller.records ? sql`uuid IN (SELECT value FROM json_each(${uuids}))` : sql`true`;
  const where = sql`deleted_at IS NULL AND ${reached}`;
  const hasSchema = sql`(SELECT octet_length(fields) > 2 FROM record_schemas WHERE collection_id = id)`;
  const columns = sql`name, record_count, size_bytes, ${hasSchema} AS has_schema`;
  const listing = { from: sql`record_collections`, where, key: sql`name`, weight: sql`0`, columns };
  const [{ items, next_cursor }, count] = await Promise.all([
    pageOfRows<RecordCollectionSummary>(env, listing, query),
    firstRow<{ total: number }>(env, sql`SELECT count(*) AS total FROM record_collections WHERE ${where}`),
  ]);
  const collections = items.map((row) => ({ ...row, has_schema: Boolean(row.has_schema) }));
  return { collections, total: count?.total ?? 0, next_cursor };
}
