// The statements that keep an index's entries. A value's entry is worked out in SQL from the stored record, by the
// same expression that a query without the index uses, so the two cannot disagree.
import { type SQL, sql } from "drizzle-orm";
import { MiB } from "../../contract/limits.ts";
import { jsonChunks } from "../db/queries.ts";
import { type Bind, withArguments } from "../query/arguments.ts";
import { ABSENT, asInstants, type Field, jsonField } from "../query/fields.ts";
import type { Index } from "./collection.ts";

/** Even at their longest, this many words fit one parameter. */
const WORDS_IN_A_PIECE = 5000;

/** How many bytes of records one batch takes. */
export function stepBytes(indexes: Index[]): number {
  return indexes.some((index) => index.kind === "words") ? MiB : 4 * MiB;
}

/** A field of the record `r`. */
export function recordField(name: string, instants: boolean, bind: Bind): Field {
  const field = jsonField(sql`r.data`, name, bind);
  return instants ? asInstants(field, name) : field;
}

export function seqIn(seqs: number[]): SQL {
  return sql`r.seq IN (SELECT value FROM json_each(${JSON.stringify(seqs)}))`;
}

function keysOf({ fields: [name], kind }: Index, which: SQL, bind: Bind): SQL {
  return sql`SELECT ${recordField(name, kind === "instants", bind).key} AS k, r.seq FROM records r WHERE ${which}`;
}

/** Enters the records `r` that `which` selects. Under a `unique` rule, a value that has an entry fails the batch. */
export function enterValues(index: Index, which: SQL): SQL {
  const taken = sql`EXISTS (SELECT 1 FROM record_entries WHERE index_id = ${index.id} AND value = k)`;
  const claim = index.is_unique ? sql`CASE WHEN k = ${ABSENT} THEN 0 WHEN NOT ${taken} THEN 1 END` : sql`0`;
  return withArguments(
    (bind) => sql`INSERT INTO record_entries (index_id, value, seq, claim)
      SELECT ${index.id}, k, seq, ${claim} FROM (${keysOf(index, which, bind)} LIMIT -1 OFFSET 0)`,
  );
}

/** Enters records from before the index, whatever their values. */
export function enterOldValues(index: Index, which: SQL): SQL {
  return withArguments(
    (bind) => sql`INSERT OR IGNORE INTO record_entries (index_id, value, seq, claim)
      SELECT ${index.id}, k, seq, 0 FROM (${keysOf(index, which, bind)})`,
  );
}

/** Must run while the records still hold the values that were entered. */
export function removeValues(index: Index, which: SQL): SQL {
  return withArguments(
    (bind) => sql`DELETE FROM record_entries WHERE (index_id, value, seq) IN (
      SELECT ${index.id}, k, seq FROM (${keysOf(index, which, bind)}))`,
  );
}

/** `seq` counts back from the newest record if it is not above 0. With a `revision`, a changed record is left out. */
export interface Worded {
  seq: number;
  revision?: number;
  words: string[];
}

function wordRows(index: Index, worded: Worded[]): SQL[] {
  const pieces = worded.flatMap(({ seq, revision, words }) =>
    Array.from({ length: Math.ceil(words.length / WORDS_IN_A_PIECE) }, (_, at) => [
      seq,
      revision,
      words.slice(at * WORDS_IN_A_PIECE, (at + 1) * WORDS_IN_A_PIECE),
    ]),
  );
  return jsonChunks(pieces).map(
    (json) => sql`SELECT ${index.id} AS index_id, w.value, r.seq FROM json_each(${json}) p
      CROSS JOIN records r ON r.seq = (p.value->>0) + iif(p.value->>0 > 0, 0, (SELECT max(seq) FROM records))
        AND r.revision = ifnull(p.value->>1, r.revision)
      CROSS JOIN json_each(p.value, '$[2]') w`,
  );
}

export function enterWords(index: Index, worded: Worded[]): SQL[] {
  return wordRows(index, worded).map(
    (rows) => sql`INSERT OR IGNORE INTO record_entries (index_id, value, seq, claim) SELECT *, 0 FROM (${rows})`,
  );
}

export function removeWords(index: Index, worded: Worded[]): SQL[] {
  return wordRows(index, worded).map(
    (rows) => sql`DELETE FROM record_entries WHERE (index_id, value, seq) IN (${rows})`,
  );
}
