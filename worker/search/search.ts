import { type SQL, sql } from "drizzle-orm";
import * as v from "valibot";
import { type Page, wholeNumber } from "../../contract/wire/common.ts";
import type { ItemInfo } from "../../contract/wire/items.ts";
import type { Search } from "../../contract/wire/search.ts";
import type { Collection } from "../catalog/collections.ts";
import { decodeCursor, encodeCursor, PAGE_BYTES } from "../db/paging.ts";
import { allRows, firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { ITEM_COLUMNS, ITEM_WEIGHT, type ItemRow, itemInfo } from "../items/lookup.ts";
import { cursorAt, type Position, positionOf } from "../items/position.ts";
import { findRows } from "../items/rows.ts";
import { type Bind, withArguments } from "../query/arguments.ts";
import { joined } from "../query/compile.ts";
import { filterCondition, nameCondition, needsMetadata, sortKey } from "./conditions.ts";

/** D1 runs one query at a time, so a search in path order reads this many rows in one. */
const ROWS_PER_QUERY = 50_000;
const QUERIES_PER_PAGE = 10;

/** A listing's cursor, and how many items have been given. */
const Cursor = v.tuple([v.string(), wholeNumber(0)]);

interface Match {
  path: string;
  weight: number;
}

/** Matches, and the key at which the search stopped if it did not reach the end. */
type Found = { matches: Match[]; stoppedAt?: string };

export async function searchItems(env: Env, collection: Collection, search: Search): Promise<Page<ItemInfo>> {
  const [cursor, given] = search.cursor ? decodeCursor(Cursor, search.cursor) : [undefined, 0];
  const position = await positionOf(env, collection, {
    path: search.path,
    version: search.version ?? undefined,
    cursor,
  });
  const left = Math.max(0, (search.limit ?? Number.POSITIVE_INFINITY) - given);
  const size = Math.min(search.page_size, left);
  // A snapshot never changes, so counting off is exact where the order is not that of the paths.
  const counting = Boolean(search.sort?.length || search.skip);
  const { matches, stoppedAt }: Found = counting
    ? { matches: await matching(env, position, search, size + 1, (search.skip ?? 0) + given) }
    : await readOn(env, position, search, size + 1);
  let bytes = 0;
  const page = matches.slice(0, size).filter(({ weight }) => {
    bytes += weight;
    return bytes - weight < PAGE_BYTES;
  });
  const paths = page.map(({ path }) => path);
  const rows = new Map(
    (await findRows<ItemRow>(env, position.snapshot, paths, ITEM_COLUMNS)).map((row) => [row.path, row]),
  );
  const next = page.length < left ? (matches[page.length]?.path ?? stoppedAt) : undefined;
  const from = counting ? position.from : next;
  return {
    items: paths.map((path) => itemInfo(rows.get(path) as ItemRow)),
    next_cursor: next && from ? encodeCursor([cursorAt(position.snapshot, from), given + page.length]) : null,
  };
}

async function readOn(env: Env, position: Position, search: Search, wanted: number): Promise<Found> {
  const matches: Match[] = [];
  let from: string | undefined = position.from;
  for (let queries = 0; from !== undefined && queries < QUERIES_PER_PAGE && matches.length < wanted; queries++) {
    // A first, short stretch spares a search with many matches the counting of rows that it never reads.
    const rows = queries === 0 ? 2 * wanted : ROWS_PER_QUERY;
    const end: { path: string } | undefined = await firstRow(
      env,
      sql`SELECT i.path ${candidates({ ...position, from }, search)} AND i.path > ${from}
        ORDER BY i.path LIMIT 1 OFFSET ${rows}`,
    );
    const stretch = { ...position, from, to: end?.path ?? position.to };
    matches.push(...(await matching(env, stretch, search, wanted - matches.length, 0)));
    from = end?.path;
  }
  return { matches, stoppedAt: from };
}

function candidates({ snapshot, from, to }: Position, { filter }: Search): SQL {
  const inRange = sql`i.collection_id = ${snapshot.collection_id} AND i.path >= ${from} AND i.path < ${to}`;
  if (!filter || !needsMetadata(filter)) return sql`FROM items i WHERE ${inRange}`;
  return sql`FROM items i INDEXED BY items_described WHERE ${inRange} AND (i.metadata IS NOT NULL OR i.fields IS NOT NULL)`;
}

function matching(env: Env, position: Position, search: Search, limit: number, offset: number): Promise<Match[]> {
  const { filter, name, sort } = search;
  const { revision } = position.snapshot;
  const query = (bind: Bind): SQL => {
    const conditions = [filter && filterCondition(filter, bind), name && nameCondition(name, bind)];
    const order = (sort ?? []).map(
      ({ field, ascending }) => sql`${sortKey(field, bind)} ${sql.raw(ascending ? "ASC" : "DESC")}, `,
    );
    return sql`SELECT i.path, 300 + 4 * octet_length(i.path) + ${ITEM_WEIGHT} AS weight ${candidates(position, search)}
      AND +i.rev_from <= ${revision} AND ifnull(i.rev_to > ${revision}, true)
      AND +(${joined(
        conditions.flatMap((one) => one || []),
        "AND",
      )})
      ORDER BY ${sql.join(order)} i.path LIMIT ${limit} OFFSET ${offset}`;
  };
  return allRows<Match>(env, withArguments(query));
}
