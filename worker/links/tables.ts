import { index, integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { LinkKind } from "../../contract/wire/links.ts";

export const links = sqliteTable(
  "links",
  {
    id: text().primaryKey(),
    hash: text().notNull().unique(),
    collection_id: integer().notNull(),
    kind: text().$type<LinkKind>().notNull(),
    /** As it is spelled. A folder's ends in "/". */
    path: text().notNull(),
    /** The collection's revision that a share link reads. */
    revision: integer(),
    label: text().notNull(),
    expires_at: integer().notNull(),
    created_at: integer().notNull(),
    created_by: text().notNull(),
    revoked_at: integer(),
  },
  (table) => [index("links_collection").on(table.collection_id, table.id)],
);

export type Link = typeof links.$inferSelect;
