import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";

/** Failed sign-ins in the latest minute that had any, by a keyed hash of where they came from. */
export const signInFailures = sqliteTable("sign_in_failures", {
  origin: text().primaryKey(),
  minute: integer().notNull(),
  count: integer().notNull(),
});
