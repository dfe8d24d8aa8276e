// The tables of record collections. `record_entries` is WITHOUT ROWID, which saves a written row for each entry.
// drizzle-kit cannot say so: add it by hand to any migration that rebuilds it.
import { sql } from "drizzle-orm";
import { blob, index, integer, primaryKey, sqliteTable, text, uniqueIndex } from "drizzle-orm/sqlite-core";

export const recordCollections = sqliteTable(
  "record_collections",
  {
    id: integer().primaryKey({ autoIncrement: true }),
    uuid: text().notNull(),
    name: text().notNull(),
    /** Goes up with each change to the schema, the alias or the indexes. A write holds only under the one it read. */
    layout: integer().notNull().default(0),
    record_count: integer().notNull().default(0),
    size_bytes: integer().notNull().default(0),
    created_at: integer().notNull(),
    created_by: text().notNull(),
    modified_at: integer().notNull(),
    /** Set when it is deleted, for good. The row stays until the purge has removed its records. */
    deleted_at: integer(),
  },
  (table) => [
    uniqueIndex("record_collections_uuid").on(table.uuid),
    uniqueIndex("record_collections_name").on(table.name).where(sql`deleted_at IS NULL`),
    index("record_collections_deleted").on(table.deleted_at).where(sql`deleted_at IS NOT NULL`),
  ],
);

/** Apart from the counters, since it can be large and they change with every write. */
export const recordSchemas = sqliteTable("record_schemas", {
  collection_id: integer().primaryKey(),
  version: integer().notNull(),
  modified_at: integer().notNull(),
  /** Null if there has never been one. */
  alias: text(),
  /** JSON, as are the next two: the indexes that an admin asked for. */
  query_indexes: text().notNull(),
  search_fields: text().notNull(),
  fields: text().notNull(),
});

export const records = sqliteTable(
  "records",
  {
    /** Rises in the order of insertion. */
    seq: integer().primaryKey(),
    collection_id: integer().notNull(),
    key: text().notNull(),
    /** Goes up with each change to the row. */
    revision: integer().notNull().default(0),
    deleted_at: integer(),
    /** The whole record with its `id`, as JSON.stringify writes it. */
    data: text().notNull(),
  },
  (table) => [
    uniqueIndex("records_key").on(table.collection_id, table.key).where(sql`deleted_at IS NULL`),
    index("records_order").on(table.collection_id, table.deleted_at),
    index("records_trashed").on(table.collection_id, table.key, table.deleted_at).where(sql`deleted_at IS NOT NULL`),
    index("records_expiry").on(table.deleted_at).where(sql`deleted_at IS NOT NULL`),
  ],
);

/** What a row describes never changes: a different index is a new row, with new entries. */
export const recordIndexes = sqliteTable(
  "record_indexes",
  {
    id: integer().primaryKey({ autoIncrement: true }),
    /** Null once it is dropped. The row stays until the purge has removed its entries. */
    collection_id: integer(),
    kind: text().$type<"values" | "instants" | "words">().notNull(),
    /** A JSON list of names. Only an index of words has more than one. */
    fields: text().notNull(),
    is_unique: integer().notNull(),
    /** The `seq` up to which older records have their entries. Null once all have. */
    built_to: integer(),
  },
  (table) => [index("record_indexes_collection").on(table.collection_id)],
);

/** One row for each live record in each index, or for each of its words. */
export const recordEntries = sqliteTable(
  "record_entries",
  {
    index_id: integer().notNull(),
    /** A word, or a key as worker/query/fields.ts defines it. */
    value: blob().notNull(),
    seq: integer().notNull(),
    /** 1 for a value that was written under a `unique` rule. Values from before the rule may repeat. */
    claim: integer().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.index_id, table.value, table.seq] }),
    uniqueIndex("record_entries_claim").on(table.index_id, table.value).where(sql`claim = 1`),
  ],
);

/** What a request with an `Idempotency-Key` has done so far. A row is written in the same batch as its work. */
export const recordReceipts = sqliteTable(
  "record_receipts",
  {
    seed: text().notNull(),
    position: integer().notNull(),
    created_at: integer().notNull(),
    /** A JSON list of the outcomes from `position` on. */
    outcomes: text().notNull(),
  },
  (table) => [primaryKey({ columns: [table.seed, table.position] }), index("record_receipts_age").on(table.created_at)],
);
