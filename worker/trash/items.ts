// A collection's trash is the rows that ended with a loss, at a revision that has not expired.
import { type SQL, sql } from "drizzle-orm";
import * as v from "valibot";
import { compareKeys, endOf, isFolder, keyOf, nameOf, parsePath, withoutSlash } from "../../contract/paths.ts";
import { type Page, wholeNumber } from "../../contract/wire/common.ts";
import type { TrashedItem, TrashQuery } from "../../contract/wire/history.ts";
import { labelOf } from "../auth/labels.ts";
import { badCursor, decodeCursor, encodeCursor, PAGE_BYTES } from "../db/paging.ts";
import { allRows, firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { isoTime } from "../time.ts";
import { expiredUpTo, trashPeriod } from "./period.ts";

/** The most rows and revisions that one page passes over. */
const STEPS_PER_PAGE = 20_000;

/** An entry is named by the revision at which it went to the trash, and its key. */
export const EntryId = v.tuple([wholeNumber(1), v.string()]);
export type EntryId = v.InferOutput<typeof EntryId>;

interface Row {
  path: string;
  spelling: string | null;
  rev_to: number;
  ended: TrashedItem["reason"];
  size: number;
  sha256: string | null;
  file_count: number | null;
  created_at: number;
  deleted_by: string;
  author: string;
}

const COLUMNS = sql`i.path, i.spelling, i.rev_to, i.ended, i.size, i.sha256, i.file_count, r.created_at,
  r.author AS deleted_by, ${labelOf(sql`r.author`)} AS author`;

/** Whether the row `i` is one that a user lost and has not restored. */
export const IN_TRASH: SQL = sql`(i.ended != 'revised' AND ifnull(i.path >= (
  SELECT until FROM restores WHERE collection_id = i.collection_id AND trash_rev = i.rev_to AND path <= i.path
  ORDER BY path DESC LIMIT 1), true))`;

/** Whether what went to the trash at the revision `r` can still be restored. */
export function unexpired(env: Env, collectionId: number): SQL {
  return sql`r.collection_id = ${collectionId} AND r.created_at > ${expiredUpTo(env)}
    AND r.revision > (SELECT purge_rev FROM collections WHERE id = ${collectionId})
    AND r.revision <= (SELECT head FROM collections WHERE id = ${collectionId})`;
}

/** Newest first, and in path order within one change. A deleted folder stands for all that it holds. */
export async function listTrash(
  env: Env,
  { id, head }: { id: number; head: number },
  { path, recursive, cursor, page_size }: TrashQuery,
): Promise<Page<TrashedItem>> {
  const from = keyOf(parsePath(path));
  const folder = isFolder(from) ? from : `${from}/`;
  const [revision, resume] = cursor === undefined ? [head, from] : decodeCursor(EntryId, cursor);
  if (revision > head || compareKeys(resume, from) < 0) throw badCursor();
  const shown = sql`ifnull((i.path = ${from} OR i.path >= ${folder}) AND ${IN_TRASH}, false)`;
  const closed = sql`i.sha256 IS NULL AND i.ended != 'revised' AND ${!recursive}`;
  const full = sql`(taken >= ${page_size} OR bytes >= ${PAGE_BYTES} OR steps >= ${STEPS_PER_PAGE})`;
  // Each step takes the next row that ended at the revision `rev`, or else turns to the revision before.
  const rows = await allRows<Row & { shown: number; more: number; rev: number; resume: string }>(
    env,
    sql`WITH RECURSIVE walk (steps, taken, bytes, rev, resume, shown, path, rev_from) AS (
        SELECT 0, 0, 0, ${revision}, ${resume}, false, NULL, NULL
        UNION ALL
        SELECT steps + 1, taken + ${shown}, bytes + iif(${shown}, 300 + 4 * octet_length(i.path), 0),
          rev - (i.path IS NULL),
          CASE WHEN i.path IS NULL THEN ${from} WHEN ${closed} THEN rtrim(i.path, '/') || '0'
            ELSE i.path || char(1) END,
          ${shown}, i.path, i.rev_from
        FROM walk CROSS JOIN revisions r ON r.revision = walk.rev AND ${unexpired(env, id)}
        LEFT JOIN items i ON i.collection_id = ${id} AND (i.path, i.rev_from) = (
          SELECT path, rev_from FROM items INDEXED BY items_ended
          WHERE collection_id = ${id} AND rev_to = walk.rev AND path >= walk.resume AND path < ${endOf(folder)}
          ORDER BY path LIMIT 1)
        WHERE NOT ${full})
      SELECT ${COLUMNS}, shown, ${full} AS more, rev, resume FROM walk
      LEFT JOIN items i ON i.collection_id = ${id} AND i.path = walk.path AND i.rev_from = walk.rev_from
      LEFT JOIN revisions r ON r.collection_id = ${id} AND r.revision = i.rev_to
      WHERE shown OR more ORDER BY steps`,
  );
  const last = rows.at(-1);
  return {
    items: rows.filter((row) => row.shown).map((row) => trashedItem(env, row)),
    next_cursor: last?.more && last.rev > 0 ? encodeCursor([last.rev, last.resume]) : null,
  };
}

/** The entry that a delete has just made. */
export async function describeEntry(env: Env, collectionId: number, [revision, key]: EntryId): Promise<TrashedItem> {
  const row = await firstRow<Row>(
    env,
    sql`SELECT ${COLUMNS} FROM items i INDEXED BY items_ended
      JOIN revisions r ON r.collection_id = i.collection_id AND r.revision = i.rev_to
      WHERE i.collection_id = ${collectionId} AND i.rev_to = ${revision} AND i.path = ${key}`,
  );
  return trashedItem(env, row as Row);
}

function trashedItem(env: Env, row: Row): TrashedItem {
  const item_uri = row.spelling ?? row.path;
  return {
    id: encodeCursor([row.rev_to, row.path]),
    name: withoutSlash(nameOf(item_uri)),
    item_uri,
    is_folder: isFolder(item_uri),
    sha256: row.sha256,
    file_count: row.file_count ?? 1,
    size_bytes: row.size,
    reason: row.ended,
    deleted_at: isoTime(row.created_at),
    deleted_by: row.deleted_by,
    author: row.author,
    purge_at: isoTime(row.created_at + trashPeriod(env)),
  };
}
