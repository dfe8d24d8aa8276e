// The one batch that stores a set of changes, with their index entries and the collection's counters.
import { type SQL, sql } from "drizzle-orm";
import { valueAt } from "../../contract/fields/names.ts";
import type { Admitted } from "../../contract/fields/record.ts";
import type { JsonObject } from "../../contract/fields/rules.ts";
import type { Index, RecordCollection } from "./collection.ts";
import { insist, sameLayout } from "./commit.ts";
import { enterValues, enterWords, removeValues, removeWords, seqIn } from "./entries.ts";
import type { Row } from "./rows.ts";
import { wordsOf } from "./words.ts";

/** With one more record of the largest size, this stays below D1's 2,000,000 bytes for one value. */
const CHUNK_BYTES = 800_000;

/** A stored row, as it was read. */
export interface Loaded extends Row {
  record: JsonObject;
}

export function loaded(row: Row): Loaded {
  return { ...row, record: JSON.parse(row.data) };
}

/** JSON objects with the records under the given names, each small enough for one parameter. */
function objectChunks(named: [string, Admitted][]): string[] {
  const chunks: string[][] = [];
  let size = CHUNK_BYTES;
  for (const [name, { json, bytes }] of named) {
    if (size >= CHUNK_BYTES) [size] = [0, chunks.push([])];
    chunks.at(-1)?.push(`${JSON.stringify(name)}:${json}`);
    size += bytes + 3 * name.length + 4;
  }
  return chunks.map((members) => `{${members}}`);
}

function sum(sizes: number[]): number {
  return sizes.reduce((total, size) => total + size, 0);
}

/** What every batch begins with: it holds only if the layout and the rows are as they were read. */
function opening(collection: RecordCollection, read: Row[], records: number, bytes: number): SQL[] {
  const revisions = JSON.stringify(read.map(({ seq, revision }) => [seq, revision]));
  const unchanged = sql`${read.length} = (SELECT count(*) FROM json_each(${revisions}) j
    CROSS JOIN records r ON r.seq = j.value->>0 AND r.revision = j.value->>1)`;
  return [
    sameLayout(collection),
    ...(read.length > 0 ? [insist(unchanged)] : []),
    sql`UPDATE record_collections SET record_count = record_count + ${records}, size_bytes = size_bytes + ${bytes},
      modified_at = ${Date.now()} WHERE id = ${collection.id}`,
  ];
}

type Indexed = { seq: number; record: JsonObject };

function enter(index: Index, rows: Indexed[], which = seqIn(rows.map(({ seq }) => seq))): SQL[] {
  if (rows.length === 0) return [];
  if (index.kind !== "words") return [enterValues(index, which)];
  return enterWords(
    index,
    rows.map(({ seq, record }) => ({ seq, words: wordsOf(record, index.fields) })),
  );
}

function remove(index: Index, rows: Indexed[]): SQL[] {
  if (rows.length === 0) return [];
  if (index.kind !== "words") return [removeValues(index, seqIn(rows.map(({ seq }) => seq)))];
  return removeWords(
    index,
    rows.map(({ seq, record }) => ({ seq, words: wordsOf(record, index.fields) })),
  );
}

export function inserting(collection: RecordCollection, fresh: Admitted[]): SQL[] {
  if (fresh.length === 0) return [];
  // SQLite numbers new rows on from the highest, so these are the last.
  const newest = sql`r.seq > (SELECT max(seq) FROM records) - ${fresh.length}`;
  const numbered = (): Indexed[] => fresh.map(({ record }, at) => ({ seq: at + 1 - fresh.length, record }));
  return [
    ...opening(collection, [], fresh.length, sum(fresh.map(({ bytes }) => bytes))),
    ...objectChunks(fresh.map((one) => [one.key, one])).map(
      (json) =>
        sql`INSERT INTO records (collection_id, key, data) SELECT ${collection.id}, key, value FROM json_each(${json})`,
    ),
    ...collection.indexes.flatMap((index) => enter(index, numbered(), newest)),
  ];
}

export function updating(collection: RecordCollection, pairs: [Loaded, Admitted][]): SQL[] {
  if (pairs.length === 0) return [];
  const touched = collection.indexes.map((index) => {
    const held = (record: JsonObject): string => JSON.stringify(index.fields.map((name) => valueAt(record, name)));
    // A build leaves out the words of a record that changes under it.
    const always = index.kind === "words" && index.built_to !== null;
    return { index, changed: pairs.filter(([old, now]) => always || held(old.record) !== held(now.record)) };
  });
  return [
    ...opening(
      collection,
      pairs.map(([old]) => old),
      0,
      sum(pairs.map(([old, now]) => now.bytes - old.size)),
    ),
    ...touched.flatMap(({ index, changed }) =>
      remove(
        index,
        changed.map(([old]) => old),
      ),
    ),
    ...objectChunks(pairs.map(([old, now]) => [`${old.seq}`, now])).map(
      (json) => sql`UPDATE records SET data = j.value, revision = revision + 1
        FROM json_each(${json}) j WHERE records.seq = CAST(j.key AS INTEGER)`,
    ),
    ...touched.flatMap(({ index, changed }) =>
      enter(
        index,
        changed.map(([{ seq }, { record }]) => ({ seq, record })),
      ),
    ),
  ];
}

function marking(rows: Row[], deletedAt: number | null): SQL {
  const which = seqIn(rows.map(({ seq }) => seq));
  return sql`UPDATE records AS r SET deleted_at = ${deletedAt}, revision = revision + 1 WHERE ${which}`;
}

export function deleting(collection: RecordCollection, rows: Loaded[]): SQL[] {
  if (rows.length === 0) return [];
  return [
    ...opening(collection, rows, -rows.length, -sum(rows.map(({ size }) => size))),
    ...collection.indexes.flatMap((index) => remove(index, rows)),
    marking(rows, Date.now()),
  ];
}

export function restoring(collection: RecordCollection, rows: Loaded[]): SQL[] {
  if (rows.length === 0) return [];
  return [
    ...opening(collection, rows, rows.length, sum(rows.map(({ size }) => size))),
    marking(rows, null),
    ...collection.indexes.flatMap((index) => enter(index, rows)),
  ];
}
