// Reads and writes of any number of records, in as many requests as that takes.
import { SluiceError } from "../../contract/errors.ts";
import type { Page } from "../../contract/wire/common.ts";
import type {
  BatchResult,
  RecordCollectionList,
  RecordCollectionSummary,
  SearchResults,
} from "../../contract/wire/records.ts";
import type { Api } from "../api.ts";
import { toJson } from "../json.ts";
import type { CallOptions, PageOptions } from "../options.ts";
import { pagesOf } from "../paging.ts";
import type { Source } from "./records.ts";

const PAGE_RECORDS = 1000;
const BATCH_RECORDS = 10_000;
/** A value takes two characters at least, so a batch of this length stays within `request_values`. */
const BATCH_CHARACTERS = 1_500_000;

/** Follows the cursor of a query or a word search until `limit` records have come. */
export async function* found<T>(
  api: Api,
  route: string,
  {
    limit = Number.POSITIVE_INFINITY,
    page_size = PAGE_RECORDS,
    prefetch,
    signal,
    ...query
  }: PageOptions & { limit?: number; query?: string },
): AsyncGenerator<T, void> {
  let wanted = limit;
  const read = async (response: Response): Promise<Page<T>> => {
    const reply = (await response.json()) as T[] | SearchResults;
    const items = Array.isArray(reply) ? reply : reply.results.map(({ record }) => record as T);
    wanted -= items.length;
    return { items, next_cursor: wanted > 0 ? response.headers.get("Next-Cursor") : null };
  };
  const load = (cursor: string | undefined, stop: AbortSignal): Promise<Page<T>> =>
    api.call(route, { body: { ...query, limit: Math.min(wanted, page_size), cursor }, signal: stop }, read);
  for await (const page of pagesOf(load, { prefetch, signal })) yield* page.items;
}

export async function listCollections(api: Api, options: PageOptions): Promise<RecordCollectionSummary[]> {
  const load = async (cursor: string | undefined, signal: AbortSignal): Promise<Page<RecordCollectionSummary>> => {
    const query = { cursor, page_size: options.page_size };
    const { collections, next_cursor } = await api.json<RecordCollectionList>("GET /collections", { query, signal });
    return { items: collections, next_cursor };
  };
  let all: RecordCollectionSummary[] = [];
  for await (const { items } of pagesOf(load, options)) all = all.concat(items);
  return all;
}

/** By the route's method: the key of the list, and an entry of it. */
const BODIES: Record<string, [string, (given: unknown) => unknown]> = {
  POST: ["inserts", (data) => ({ data: data ?? null })],
  PUT: ["updates", (update) => update],
  DELETE: ["deletes", (id) => ({ id })],
};

/** Batches go one after the other, so that they take effect in order. A failure's `index` counts over all of them. */
export async function inBatches(
  api: Api,
  route: string,
  source: Source<unknown>,
  { signal }: CallOptions,
): Promise<BatchResult> {
  if (typeof source === "string") throw new SluiceError("usage", "A batch takes a list; put the one id in [ ].");
  const [list, entryOf] = BODIES[route.slice(0, route.indexOf(" "))] as (typeof BODIES)[string];
  const total: BatchResult = { successful: [], failed: [] };
  const send = async (entries: string[]): Promise<void> => {
    const before = total.successful.length + total.failed.length;
    const { successful, failed } = await api.json<BatchResult>(route, { json: `{"${list}":[${entries}]}`, signal });
    total.successful.push(...successful);
    total.failed.push(...failed.map((failure) => ({ ...failure, index: before + failure.index })));
  };
  // The next batch is gathered while one travels.
  let sending: Promise<void> | undefined;
  try {
    for await (const entries of batchesOf(source, entryOf)) {
      await sending;
      sending = send(entries);
      sending.catch(() => {});
    }
  } finally {
    await sending;
  }
  return total;
}

/** Each entry is written out as it comes, so a source may hand over the same object again with other values. */
async function* batchesOf(source: Source<unknown>, entryOf: (given: unknown) => unknown): AsyncGenerator<string[]> {
  let [entries, characters]: [string[], number] = [[], 0];
  for await (const given of source) {
    const entry = toJson(entryOf(given)) ?? "null";
    if (entries.length === BATCH_RECORDS || (entries.length > 0 && characters + entry.length > BATCH_CHARACTERS)) {
      yield entries;
      [entries, characters] = [[], 0];
    }
    entries.push(entry);
    characters += entry.length;
  }
  if (entries.length > 0) yield entries;
}
