// Every table. `npm run migration` turns a change here into SQL. Times are milliseconds since 1970.
// `items` and `blobs` are WITHOUT ROWID, which saves a written row for each file. drizzle-kit cannot
// say so: add it by hand to any migration that rebuilds them.
import { sql } from "drizzle-orm";
import { index, integer, primaryKey, sqliteTable, text, uniqueIndex } from "drizzle-orm/sqlite-core";
import type { Role } from "../../contract/wire/auth.ts";

/** A project or record collection that a key is narrowed to. The uuid decides; the name is for display. */
export interface Grant {
  uuid: string;
  name: string;
}

export const apiKeys = sqliteTable("api_keys", {
  id: text().primaryKey(),
  hash: text().notNull().unique(),
  label: text().notNull(),
  role: text().$type<Role>().notNull(),
  projects: text({ mode: "json" }).$type<Grant[]>(),
  records: text({ mode: "json" }).$type<Grant[]>(),
  expires_at: integer(),
  created_at: integer().notNull(),
  created_by: text().notNull(),
  revoked_at: integer(),
});

const catalogColumns = {
  id: integer().primaryKey({ autoIncrement: true }),
  uuid: text().notNull(),
  name: text().notNull(),
  /** The name in NFC. */
  name_key: text().notNull(),
  created_at: integer().notNull(),
  created_by: text().notNull(),
  deleted_at: integer(),
  deleted_by: text(),
  /** Once set, it cannot be restored. The emptied row stays, so that its objects' keys are still known as ours. */
  purge: text().$type<"begun" | "done">(),
  /** Tells a repeat of the latest delete, restore or rename from a new one. */
  last_request: text(),
};

export const projects = sqliteTable("projects", { ...catalogColumns, metadata: text().notNull() }, (table) => [
  uniqueIndex("projects_uuid").on(table.uuid),
  uniqueIndex("projects_name").on(table.name_key).where(sql`deleted_at IS NULL`),
  index("projects_deleted").on(table.purge, table.deleted_at).where(sql`deleted_at IS NOT NULL`),
]);

export const collections = sqliteTable(
  "collections",
  {
    ...catalogColumns,
    project_id: integer().notNull(),
    /** The newest revision that readers may see. */
    head: integer().notNull().default(0),
    version: integer().notNull().default(0),
    schema_rev: integer(),
    file_count: integer().notNull().default(0),
    size_bytes: integer().notNull().default(0),
    /** Held by the one commit that may write revision head + 1. */
    commit_token: text(),
    /** The purge has dealt with the rows that ended up to this revision and, within it, up to this path. */
    purge_rev: integer().notNull().default(0),
    purge_path: text().notNull().default("0"),
    /** When the oldest revision that the purge has not dealt with was made. */
    unpurged_since: integer(),
    metadata: text().notNull(),
  },
  (table) => [
    uniqueIndex("collections_uuid").on(table.uuid),
    uniqueIndex("collections_name").on(table.project_id, table.name_key).where(sql`deleted_at IS NULL`),
    index("collections_deleted").on(table.purge, table.deleted_at).where(sql`deleted_at IS NOT NULL`),
    index("collections_unpurged").on(table.unpurged_since).where(sql`unpurged_since IS NOT NULL`),
  ],
);

/** Each schema that a collection has had, under the revision that brought it. */
export const schemas = sqliteTable(
  "schemas",
  { collection_id: integer().notNull(), revision: integer().notNull(), name: text(), nodes: text().notNull() },
  (table) => [primaryKey({ columns: [table.collection_id, table.revision] })],
);

export const revisions = sqliteTable(
  "revisions",
  {
    collection_id: integer().notNull(),
    revision: integer().notNull(),
    token: text().notNull(),
    kind: text().notNull(),
    version: integer().notNull(),
    author: text().notNull(),
    message: text(),
    created_at: integer().notNull(),
  },
  (table) => [primaryKey({ columns: [table.collection_id, table.revision] })],
);

/** A version is a number for a revision. Only the newest version's row ever changes. */
export const versions = sqliteTable(
  "versions",
  {
    collection_id: integer().notNull(),
    version: integer().notNull(),
    revision: integer().notNull(),
    schema_rev: integer(),
    file_count: integer().notNull(),
    size_bytes: integer().notNull(),
    author: text().notNull(),
    message: text(),
    created_at: integer().notNull(),
    updated_at: integer().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.collection_id, table.version] }),
    index("versions_revision").on(table.collection_id, table.revision),
  ],
);

/** What has been restored of the rows that ended at `trash_rev`: keys from `path` up to `until`. Ranges never nest. */
export const restores = sqliteTable(
  "restores",
  {
    collection_id: integer().notNull(),
    trash_rev: integer().notNull(),
    path: text().notNull(),
    until: text().notNull(),
  },
  (table) => [primaryKey({ columns: [table.collection_id, table.trash_rev, table.path] })],
);

/** One state of a file or folder, seen by the revisions from `rev_from` up to but not including `rev_to`. */
export const items = sqliteTable(
  "items",
  {
    collection_id: integer().notNull(),
    /** The path in NFC. A folder's ends in "/". */
    path: text().notNull(),
    rev_from: integer().notNull(),
    rev_to: integer(),
    /** Why the row ended: deleted, overwritten or replaced, or revised if nothing was lost. */
    ended: text(),
    /** The path as it was spelled, where that differs. */
    spelling: text(),
    uuid: text().notNull(),
    /** For a folder, the size of all that it holds. */
    size: integer().notNull(),
    sha256: text(),
    /** For a file that was sent in parts, the ETag that tells its bytes from others claimed for that hash. */
    etag: text(),
    child_count: integer(),
    file_count: integer(),
    /** The gate's counts for a folder, as JSON. */
    counts: text(),
    updated_at: integer().notNull(),
    /** What people have set. */
    metadata: text(),
    /** The checked fields of a JSON file. Shown as metadata too, where they come first. */
    fields: text(),
  },
  (table) => [
    primaryKey({ columns: [table.collection_id, table.path, table.rev_from] }),
    index("items_begun").on(table.collection_id, table.rev_from),
    index("items_ended").on(table.collection_id, table.rev_to, table.path).where(sql`rev_to IS NOT NULL`),
    index("items_content").on(table.collection_id, table.sha256).where(sql`sha256 IS NOT NULL`),
    index("items_described").on(table.collection_id, table.path).where(sql`metadata IS NOT NULL OR fields IS NOT NULL`),
  ],
);

/** Where one copy of some content lies. Every slice of every stored object has a row. */
export const blobs = sqliteTable(
  "blobs",
  {
    collection_id: integer().notNull(),
    sha256: text().notNull(),
    object_id: text().notNull(),
    offset: integer().notNull(),
    size: integer().notNull(),
    /** Null if the SHA-256 was checked. Otherwise the hash is the sender's claim, and this ETag was checked. */
    etag: text(),
    damaged: integer().notNull().default(0),
  },
  (table) => [
    primaryKey({ columns: [table.collection_id, table.sha256, table.object_id, table.offset] }),
    index("blobs_object").on(table.object_id, table.offset),
  ],
);

/** An R2 object, under the key `<collection uuid>/<id>`. The row is written before the bytes. */
export const objects = sqliteTable(
  "objects",
  {
    id: text().primaryKey(),
    collection_id: integer().notNull(),
    kind: text().$type<"pack" | "single" | "multipart">().notNull(),
    /** A dead object has no blobs and never will. Its row waits for its bytes to be deleted. */
    state: text().$type<"pending" | "stored" | "dead">().notNull(),
    size: integer().notNull(),
    sha256: text().notNull(),
    etag: text(),
    multipart_id: text(),
    upload_id: text(),
    created_at: integer().notNull(),
    created_by: text().notNull(),
    /** When to look whether all of it is still needed. Null while it is known to be. */
    check_at: integer(),
  },
  (table) => [
    index("objects_collection").on(table.collection_id, table.sha256),
    index("objects_due").on(table.check_at, table.collection_id).where(sql`check_at IS NOT NULL`),
    index("objects_due_in").on(table.collection_id, table.check_at).where(sql`check_at IS NOT NULL`),
  ],
);

/** The parts of a multipart object that have arrived. They outlive a session, so that another can resume. */
export const parts = sqliteTable(
  "parts",
  { object_id: text().notNull(), number: integer().notNull(), etag: text().notNull() },
  (table) => [primaryKey({ columns: [table.object_id, table.number] })],
);

/** Where recurring work stands. */
export const chores = sqliteTable("chores", {
  name: text().primaryKey(),
  /** Null between two passes. */
  cursor: text(),
  begun_at: integer().notNull(),
});
