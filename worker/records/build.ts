// Gives a new index the entries of the records that were there before it, a bounded step at a time.
// Writers keep its entries from the start, and queries use it once it is built. Anyone may take the next step.
import { type SQL, sql } from "drizzle-orm";
import { allRows, firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { type Index, openCollection, type RecordCollection, type Target } from "./collection.ts";
import { commit, sameLayout, unfinished } from "./commit.ts";
import { enterOldValues, enterWords, stepBytes } from "./entries.ts";
import { wordsOf } from "./words.ts";

const STEP_RECORDS = 20_000;
/** A step makes 4 calls to D1 at most. */
const STEPS = 80;

/** Opens collections for one request, and first builds those of their indexes that the request `needs`. */
export function builder(target: Target, needs: (index: Index) => boolean): () => Promise<RecordCollection> {
  let steps = 0;
  return async () => {
    for (;;) {
      const collection = await openCollection(target);
      const index = collection.indexes.find((one) => one.built_to !== null && needs(one));
      if (!index) return collection;
      if (++steps > STEPS) throw unfinished("Building the collection's index");
      await buildStep(target.env, collection, index);
    }
  };
}

async function buildStep(env: Env, collection: RecordCollection, index: Index): Promise<void> {
  const rest = sql`r.collection_id = ${collection.id} AND r.deleted_at IS NULL AND r.seq > ${index.built_to}`;
  // Values never leave D1, so their steps can be larger.
  const bytes = stepBytes([index]) * (index.kind === "words" ? 2 : 8);
  const span = await firstRow<{ last: number | null }>(
    env,
    sql`SELECT max(seq) AS last FROM (
        SELECT seq, sum(size) OVER (ORDER BY seq) - size AS before FROM (
          SELECT seq, octet_length(data) AS size FROM records r INDEXED BY records_order
          WHERE ${rest} ORDER BY seq LIMIT ${STEP_RECORDS}))
      WHERE before < ${bytes}`,
  );
  const last = span?.last ?? index.built_to;
  const which = sql`${rest} AND r.seq <= ${last}`;
  const entries = index.kind === "words" ? await oldWords(env, index, which) : [enterOldValues(index, which)];
  const progress = sql`UPDATE record_indexes
    SET built_to = iif(EXISTS (SELECT 1 FROM records r WHERE ${rest} AND r.seq > ${last}), max(built_to, ${last}), NULL)
    WHERE id = ${index.id}`;
  await commit(env, [sameLayout(collection), ...entries, progress]);
}

async function oldWords(env: Env, index: Index, which: SQL): Promise<SQL[]> {
  const rows = await allRows<{ seq: number; revision: number; data: string }>(
    env,
    sql`SELECT seq, revision, data FROM records r INDEXED BY records_order WHERE ${which}`,
  );
  return enterWords(
    index,
    rows.map(({ data, ...row }) => ({ ...row, words: wordsOf(JSON.parse(data), index.fields) })),
  );
}
