import { type SQL, sql } from "drizzle-orm";
import * as v from "valibot";
import { fromBase64, toBase64Url, utf8 } from "../../contract/encoding.ts";
import { SluiceError } from "../../contract/errors.ts";
import { MiB } from "../../contract/limits.ts";
import type { Page, PageQuery } from "../../contract/wire/common.ts";
import type { Env } from "../env.ts";
import { allRows } from "./queries.ts";

/** A page ends early once it holds about this much. */
export const PAGE_BYTES = 2 * MiB;

export function encodeCursor(position: unknown): string {
  return toBase64Url(utf8(JSON.stringify(position)));
}

export function decodeCursor<T>(shape: v.GenericSchema<unknown, T>, cursor: string): T {
  try {
    return v.parse(shape, JSON.parse(new TextDecoder().decode(fromBase64(cursor))));
  } catch {
    throw badCursor();
  }
}

export function badCursor(): SluiceError {
  const fix = "pass next_cursor unchanged with the same request, or start again without it";
  return new SluiceError("invalid_cursor", `The cursor does not belong to this list; ${fix}.`);
}

export interface Listing {
  /** What follows FROM. */
  from: SQL;
  where: SQL;
  /** A unique, indexed column. */
  key: SQL;
  /** A value below every key, if the key is not text. */
  least?: number;
  /** Roughly the bytes of a row's large columns. */
  weight: SQL;
  columns: SQL;
}

/** One page of rows in order of `key`. Rows are weighed first, so that no more are read than the page holds. */
export async function pageOfRows<Row>(env: Env, listing: Listing, query: PageQuery): Promise<Page<Row>> {
  const { from, where, key, least = "", weight, columns } = listing;
  const start = query.cursor === undefined ? least : decodeCursor(v.union([v.string(), v.number()]), query.cursor);
  const range = sql`FROM ${from} WHERE ${where} AND ${key} >= ${start}`;
  const weighed = await allRows<{ key: unknown; weight: number }>(
    env,
    sql`SELECT ${key} AS key, ${weight} AS weight ${range} ORDER BY ${key} LIMIT ${query.page_size + 1}`,
  );
  let bytes = 0;
  const next = weighed.find((row, index) => {
    const full = index === query.page_size || bytes >= PAGE_BYTES;
    bytes += row.weight;
    return full;
  });
  const before = next ? sql`AND ${key} < ${next.key}` : sql``;
  const select = sql`SELECT ${columns} ${range} ${before} ORDER BY ${key}`;
  return { items: await allRows<Row>(env, select), next_cursor: next ? encodeCursor(next.key) : null };
}
