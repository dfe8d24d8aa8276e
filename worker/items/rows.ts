// The two ways to read a snapshot: by key, and in order. In the SQL given to them, the item is `i`.
import { type SQL, sql } from "drizzle-orm";
import { LIMITS } from "../../contract/limits.ts";
import { endOf, isFolder } from "../../contract/paths.ts";
import { PAGE_BYTES } from "../db/paging.ts";
import { allRows, rowsFor } from "../db/queries.ts";
import type { Env } from "../env.ts";
import type { Snapshot } from "./snapshot.ts";

/** The least string above a key, since no name holds a control character. */
export function after(key: string): string {
  return `${key}\x01`;
}

export type KeyRange = [from: string, to: string];

/** The keys of an item and of all that it holds. */
export function rangeOf(key: string): KeyRange {
  return [key, isFolder(key) ? endOf(key) : after(key)];
}

/** Joins `alias` to the row that a snapshot has at `key`. It is sought directly, so a long history costs nothing. */
export function rowAt(alias: SQL, { collection_id, revision }: Snapshot, key: SQL): SQL {
  return sql`${alias}.collection_id = ${collection_id} AND ${alias}.path = ${key} AND ${alias}.rev_from = (
      SELECT max(rev_from) FROM items WHERE collection_id = ${collection_id} AND path = ${key} AND rev_from <= ${revision})
    AND ifnull(${alias}.rev_to > ${revision}, true)`;
}

export function findRows<Row>(env: Env, snapshot: Snapshot, keys: string[], columns: SQL): Promise<Row[]> {
  const row = rowAt(sql`i`, snapshot, sql`wanted.value`);
  return rowsFor<Row>(
    env,
    keys,
    (json) => sql`SELECT ${columns} FROM json_each(${json}) wanted CROSS JOIN items i ON ${row}`,
  );
}

export interface Scan {
  /** Keys from `from` up to but not including `to`. */
  from: string;
  to: string;
  limit: number;
  columns: SQL;
  /** The bytes that a row adds beyond its path. */
  weight?: SQL;
  /** What lies in folders with this many names is passed over unread. */
  deepest?: number;
  filesOnly?: boolean;
}

export interface Scanned<Row> {
  rows: Row[];
  /** Where to go on, if the scan ended early. */
  next: string | null;
}

/**
 * Rows in key order, until `limit` or the page's bytes are reached. The query steps from each row to the
 * next, which lets it leap over a folder's contents and stop on a running total.
 */
export async function scanRows<Row extends { path: string }>(
  env: Env,
  { collection_id, revision }: Snapshot,
  { from, to, limit, columns, weight = sql`0`, deepest = LIMITS.path_depth, filesOnly = false }: Scan,
): Promise<Scanned<Row>> {
  const shown = filesOnly ? sql`(i.sha256 IS NOT NULL)` : sql`1`;
  const closed = sql`i.sha256 IS NULL AND length(i.path) - length(replace(i.path, '/', '')) > ${deepest}`;
  // The row after the page is read too, marked `beyond`, to learn where the next page begins.
  const rows = await allRows<Row & { beyond: number }>(
    env,
    sql`WITH RECURSIVE walk (taken, bytes, beyond, resume, path, rev_from) AS (
        SELECT 0, 0, 0, ${from}, NULL, NULL
        UNION ALL
        SELECT taken + ${shown}, bytes + 100 + 2 * octet_length(i.path) + ifnull(${weight}, 0),
          taken >= ${limit} OR bytes >= ${PAGE_BYTES},
          CASE WHEN ${closed} THEN rtrim(i.path, '/') || '0' ELSE i.path || char(1) END, i.path, i.rev_from
        FROM walk CROSS JOIN items i ON i.collection_id = ${collection_id} AND (i.path, i.rev_from) = (
          SELECT path, rev_from FROM items
          WHERE collection_id = ${collection_id} AND path >= walk.resume AND path < ${to}
            AND +rev_from <= ${revision} AND ifnull(rev_to > ${revision}, true)
          ORDER BY path LIMIT 1)
        WHERE NOT beyond)
      SELECT ${columns}, beyond FROM walk
      CROSS JOIN items i ON i.collection_id = ${collection_id} AND i.path = walk.path AND i.rev_from = walk.rev_from
      WHERE beyond OR ${shown} ORDER BY i.path`,
  );
  return { rows, next: rows.at(-1)?.beyond ? (rows.pop() as Row).path : null };
}
