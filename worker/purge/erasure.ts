// The purge of whole projects and collections.
import { type SQL, sql } from "drizzle-orm";
import { batch } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { expiredUpTo } from "../trash/period.ts";
import type { Step } from "./tally.ts";

const ROWS_PER_STEP = 5000;
const EMPTIED = sql`purge = 'done', name = '', name_key = '', metadata = '{}'`;

/** Puts what has expired beyond restoring. A project hands its deletion down to its collections. */
export async function condemn(env: Env, now: number): Promise<Step> {
  const begin = (table: SQL): SQL => sql`UPDATE ${table} SET purge = 'begun' WHERE id IN (
    SELECT id FROM ${table} WHERE purge IS NULL AND deleted_at <= ${expiredUpTo(env, now)} LIMIT ${ROWS_PER_STEP})`;
  const condemned = sql`SELECT id FROM projects WHERE purge = 'begun' AND deleted_at IS NOT NULL`;
  const results = await batch(env, [
    begin(sql`projects`),
    sql`UPDATE collections SET deleted_at = (SELECT deleted_at FROM projects WHERE id = project_id), purge = 'begun'
      WHERE id IN (SELECT id FROM collections WHERE project_id IN (${condemned}) AND deleted_at IS NULL
        LIMIT ${ROWS_PER_STEP})`,
    begin(sql`collections`),
    sql`UPDATE projects SET ${EMPTIED} WHERE id IN (${condemned})
      AND NOT EXISTS (SELECT 1 FROM collections WHERE project_id = projects.id AND deleted_at IS NULL)`,
  ]);
  const changes = results.map(({ meta }) => meta.changes);
  return { done: { projects: changes.at(-1) ?? 0 }, more: changes.includes(ROWS_PER_STEP) };
}

/** Deletes some of a condemned collection's tree and history. */
export async function eraseRows(env: Env, collectionId: number): Promise<Step> {
  const own = sql`collection_id = ${collectionId}`;
  const erase = (table: SQL, limit = ROWS_PER_STEP): SQL =>
    sql`DELETE FROM ${table} WHERE rowid IN (SELECT rowid FROM ${table} WHERE ${own} LIMIT ${limit})`;
  const results = await batch(env, [
    sql`DELETE FROM items WHERE ${own}
      AND (path, rev_from) IN (SELECT path, rev_from FROM items WHERE ${own} LIMIT ${ROWS_PER_STEP})`,
    ...[sql`versions`, sql`revisions`, sql`restores`, sql`links`].map((table) => erase(table)),
    erase(sql`schemas`, 100),
  ]);
  return { done: { items: results[0]?.meta.changes ?? 0 }, more: results.some(({ meta }) => meta.changes > 0) };
}

export async function finishErasing(env: Env, collectionId: number): Promise<Step> {
  const [result] = await batch(env, [
    sql`UPDATE collections SET ${EMPTIED}, schema_rev = NULL, unpurged_since = NULL, purge_path = ''
      WHERE id = ${collectionId} AND purge = 'begun'`,
  ]);
  return { done: { collections: result?.meta.changes ?? 0 }, more: false };
}
