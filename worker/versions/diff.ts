// What differs between two versions, in path order. Only a path whose row began or ended between them can differ.
import { type SQL, sql } from "drizzle-orm";
import * as v from "valibot";
import { endOf, isFolder } from "../../contract/paths.ts";
import { type Page, wholeNumber } from "../../contract/wire/common.ts";
import type { Difference, DiffQuery } from "../../contract/wire/history.ts";
import type { Collection } from "../catalog/collections.ts";
import { badCursor, decodeCursor, encodeCursor } from "../db/paging.ts";
import { allRows, firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { rowAt } from "../items/rows.ts";
import { requireWhole, snapshotOf } from "../items/snapshot.ts";

/** Fewer changed rows than this are found by revision and sorted for each page. More are found by reading on. */
const SORTED_ROWS = 10_000;
const ROWS_PER_PAGE = 20_000;
/** Keeps a page of the longest paths to a few megabytes. */
const LONGEST_PAGE = 2000;

const Cursor = v.tuple([wholeNumber(0), wholeNumber(0), wholeNumber(0), v.string()]);

interface Span {
  collection_id: number;
  older: number;
  newer: number;
  from: string;
}

type Row = { path: string; item_uri: string } & Record<`${"before" | "after"}_size`, number | null> &
  Record<`${"before" | "after"}_sha256`, string | null>;

export async function diffVersions(env: Env, collection: Collection, query: DiffQuery): Promise<Page<Difference>> {
  const [collection_id, before, after, from] = await positionOf(env, collection, query);
  const span = { collection_id, older: Math.min(before, after), newer: Math.max(before, after), from };
  const { paths, until } = await candidates(env, span);
  const limit = Math.min(query.page_size, LONGEST_PAGE);
  const rows = await allRows<Row>(
    env,
    sql`SELECT changed.path, coalesce(b.spelling, b.path, a.spelling, a.path) AS item_uri,
        a.size AS before_size, a.sha256 AS before_sha256, b.size AS after_size, b.sha256 AS after_sha256
      FROM (${paths}) changed
      LEFT JOIN items a ON ${rowAt(sql`a`, { collection_id, revision: before }, sql`changed.path`)}
      LEFT JOIN items b ON ${rowAt(sql`b`, { collection_id, revision: after }, sql`changed.path`)}
      WHERE a.path IS NOT b.path OR a.sha256 IS NOT b.sha256 OR ifnull(a.metadata, '{}') != ifnull(b.metadata, '{}')
      ORDER BY changed.path LIMIT ${limit + 1}`,
  );
  const next = rows[limit]?.path ?? until;
  return {
    items: rows.slice(0, limit).map(differenceOf),
    next_cursor: next === undefined ? null : encodeCursor([collection_id, before, after, next]),
  };
}

async function positionOf(env: Env, collection: Collection, query: DiffQuery): Promise<v.InferOutput<typeof Cursor>> {
  if (query.cursor !== undefined) {
    const position = decodeCursor(Cursor, query.cursor);
    const [collection_id, before, after] = position;
    if (collection_id !== collection.id) throw badCursor();
    for (const revision of [before, after]) if (revision > 0) await requireWhole(env, collection, revision);
    return position;
  }
  const { to = collection.version, from = Math.max(0, to - 1) } = query;
  const revisionOf = async (version: number): Promise<number> =>
    version && (await snapshotOf(env, collection, version)).revision;
  const after = await revisionOf(to);
  return [collection.id, await revisionOf(from), after, "/\x01"];
}

/** A query for the paths that may differ, up to the key `until` if it does not reach the end. */
async function candidates(env: Env, span: Span): Promise<{ paths: SQL; until?: string }> {
  const { collection_id, older, newer, from } = span;
  const between = (column: SQL): SQL => sql`${column} > ${older} AND ${column} <= ${newer}`;
  const own = sql`collection_id = ${collection_id}`;
  const changed = sql`SELECT path FROM items INDEXED BY items_begun WHERE ${own} AND ${between(sql`rev_from`)}
    UNION ALL SELECT path FROM items INDEXED BY items_ended WHERE ${own} AND ${between(sql`rev_to`)}`;
  const many = await firstRow(env, sql`${changed} LIMIT 1 OFFSET ${SORTED_ROWS}`);
  if (!many) return { paths: sql`SELECT DISTINCT path FROM (${changed}) WHERE path >= ${from}` };
  const end = await firstRow<{ path: string }>(
    env,
    sql`SELECT path FROM items WHERE ${own} AND path > ${from} ORDER BY path LIMIT 1 OFFSET ${ROWS_PER_PAGE}`,
  );
  const paths = sql`SELECT DISTINCT path FROM items
    WHERE ${own} AND path >= ${from} AND path < ${end?.path ?? endOf("/")}
      AND (${between(sql`+rev_from`)} OR ${between(sql`+rev_to`)})`;
  return { paths, until: end?.path };
}

function differenceOf(row: Row): Difference {
  const is_folder = isFolder(row.path);
  const side = (size: number | null, sha256: string | null): Difference["before"] =>
    size === null ? null : { file_size: is_folder ? 0 : size, sha256 };
  const [before, after] = [side(row.before_size, row.before_sha256), side(row.after_size, row.after_sha256)];
  const change = before ? (after ? "changed" : "removed") : "added";
  return { change, item_uri: row.item_uri, is_folder, before, after };
}
