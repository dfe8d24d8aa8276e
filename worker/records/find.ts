// Queries and word search, a page at a time.
import { sql } from "drizzle-orm";
import * as v from "valibot";
import { SluiceError } from "../../contract/errors.ts";
import { valueAt } from "../../contract/fields/names.ts";
import { DEFAULT_PAGE_SIZE, LIMITS } from "../../contract/limits.ts";
import { wholeNumber } from "../../contract/wire/common.ts";
import type { Query } from "../../contract/wire/query.ts";
import type { SearchResults, WordSearch } from "../../contract/wire/records.ts";
import { sha256Of } from "../auth/signing.ts";
import { badCursor, decodeCursor, encodeCursor } from "../db/paging.ts";
import { allRows } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { withArguments } from "../query/arguments.ts";
import { builder } from "./build.ts";
import { loaded } from "./changes.ts";
import type { RecordCollection, Target } from "./collection.ts";
import { chooseAccess, naturalOrder, planned } from "./plan.ts";
import { projector } from "./projection.ts";
import { readPage } from "./rows.ts";
import { wordsIn, wordsOf } from "./words.ts";

/** A cursor travels in a header. */
const CURSOR_CHARACTERS = 4000;

const Cursor = v.object({
  /** Tells this query from others. */
  query: v.string(),
  /** The field that orders a query without a sort. It stays, whatever becomes of the indexes. */
  by: v.nullable(v.string()),
  after: v.nullable(v.object({ values: v.array(v.unknown()), seq: v.number() })),
  /** Counts on from `after`, where a record's sort values were too long for a cursor. */
  skip: wholeNumber(0),
});
type Cursor = v.InferOutput<typeof Cursor>;

function pageSize(limit: number | null | undefined): number {
  return Math.min(limit ?? DEFAULT_PAGE_SIZE, LIMITS.page_size);
}

async function startOf(collection: RecordCollection, { filter, sort, skip, cursor }: Query): Promise<Cursor> {
  const query = (await sha256Of(JSON.stringify([collection.uuid, filter, sort ?? []]))).slice(0, 12);
  if (!cursor) {
    const by = sort?.length ? null : naturalOrder(chooseAccess(collection, filter ?? undefined, []));
    return { query, by, after: null, skip: skip ?? 0 };
  }
  const start = decodeCursor(Cursor, cursor);
  if (start.query !== query) throw badCursor();
  return start;
}

/** The page as a JSON array, and a cursor if more records match. */
export async function findRecords(
  env: Env,
  collection: RecordCollection,
  query: Query,
): Promise<{ json: string; cursor: string | null }> {
  const start = await startOf(collection, query);
  const sort = start.by === null ? (query.sort ?? []) : [{ field: start.by, ascending: true }];
  const plan = { collection, filter: query.filter ?? undefined, sort, after: start.after };
  const { rows, more } = await readPage(env, pageSize(query.limit), (columns, limit) =>
    withArguments((bind) => sql`SELECT ${columns} ${planned(plan, bind)} ${limit} OFFSET ${start.skip}`),
  );
  const project = projector(query);
  const json = `[${rows.map((row) => project(row.data))}]`;
  const last = rows.at(-1);
  if (!more || !last) return { json, cursor: null };
  const { record, seq } = loaded(last);
  const cursor = encodeCursor({
    ...start,
    after: { values: sort.map(({ field }) => valueAt(record, field)), seq },
    skip: 0,
  });
  const fits = cursor.length <= CURSOR_CHARACTERS;
  return { json, cursor: fits ? cursor : encodeCursor({ ...start, skip: start.skip + rows.length }) };
}

/** A search reads every entry of its first word. Counting stops early, since a common word need only be known as one. */
async function rarestFirst(env: Env, index: number, words: string[]): Promise<string[]> {
  const rows = await allRows<{ word: string }>(
    env,
    sql`SELECT w.value AS word FROM json_each(${JSON.stringify(words)}) w ORDER BY (
      SELECT count(*) FROM (SELECT 1 FROM record_entries e WHERE index_id = ${index} AND e.value = w.value LIMIT 1000))`,
  );
  return rows.map(({ word }) => word);
}

/** The records that hold every word, in the order of insertion. */
export async function searchWords(target: Target, search: WordSearch): Promise<SearchResults> {
  const collection = await builder(target, ({ kind }) => kind === "words")();
  const index = collection.indexes.find(({ kind }) => kind === "words");
  if (!index) {
    const fix = `have an admin send {"fields": […]} to POST /api/indexes/search/${collection.name}`;
    throw new SluiceError("invalid_request", `The collection has no search index; ${fix}.`);
  }
  const words = wordsIn(search.query);
  const [lead, ...others] = words.length > 1 ? await rarestFirst(target.env, index.id, words) : words;
  if (lead === undefined) {
    throw new SluiceError("invalid_request", 'The field "query" holds no word; give one or more.', { field: "query" });
  }
  const after = search.cursor ? decodeCursor(v.number(), search.cursor) : 0;
  const { rows, more } = await readPage(
    target.env,
    pageSize(search.limit),
    (columns, limit) => sql`SELECT ${columns} FROM record_entries e CROSS JOIN records r ON r.seq = e.seq
      WHERE e.index_id = ${index.id} AND e.value = ${lead} AND e.seq > ${after} AND NOT EXISTS (
        SELECT 1 FROM json_each(${JSON.stringify(others)}) w WHERE NOT EXISTS (
          SELECT 1 FROM record_entries o WHERE o.index_id = e.index_id AND o.value = w.value AND o.seq = e.seq))
      ORDER BY e.seq ${limit}`,
  );
  const results = rows.map(loaded).map(({ key, record }) => ({
    id: key,
    record,
    matched_fields: index.fields.filter((field) => wordsOf(record, [field]).some((word) => words.includes(word))),
  }));
  const last = more ? rows.at(-1) : undefined;
  return { results, total: results.length, next_cursor: last ? encodeCursor(last.seq) : null };
}
