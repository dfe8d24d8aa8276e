// Removes what nobody can reach any more: expired records, old receipts, dropped indexes and deleted collections.
import { type SQL, sql } from "drizzle-orm";
import { MiB } from "../../contract/limits.ts";
import { batch } from "../db/queries.ts";
import type { Env } from "../env.ts";
import type { Step } from "../purge/tally.ts";
import { DAY } from "../time.ts";
import { expiredUpTo } from "../trash/period.ts";

/** How long a request can be repeated with its `Idempotency-Key`. */
const RECEIPT_LIFE = DAY;
const STEP_ROWS = 5000;
const STEP_ENTRIES = 20_000;
const STEP_BYTES = 256 * MiB;

/** Deletes as many of the rows that `where` selects as one step takes. */
function deleteSome(table: "records" | "record_receipts", large: "data" | "outcomes", where: SQL): SQL {
  return sql`DELETE FROM ${sql.raw(table)} WHERE rowid IN (
    SELECT id FROM (
      SELECT id, sum(size) OVER (ROWS UNBOUNDED PRECEDING) AS bytes FROM (
        SELECT rowid AS id, octet_length(${sql.raw(large)}) AS size FROM ${sql.raw(table)} WHERE ${where} LIMIT ${STEP_ROWS}))
    WHERE bytes <= ${STEP_BYTES})`;
}

/** One bounded step, in one call to D1. */
export async function purgeRecords(env: Env, now: number): Promise<Step> {
  const deleted = sql`SELECT id FROM record_collections WHERE deleted_at IS NOT NULL LIMIT 100`;
  const dropped = sql`SELECT id FROM record_indexes WHERE collection_id IS NULL LIMIT 100`;
  const results = await batch(env, [
    deleteSome("records", "data", sql`deleted_at <= ${expiredUpTo(env, now)}`),
    deleteSome("records", "data", sql`collection_id IN (${deleted})`),
    deleteSome("record_receipts", "outcomes", sql`created_at <= ${now - RECEIPT_LIFE}`),
    sql`DELETE FROM record_entries WHERE (index_id, value, seq) IN (
      SELECT index_id, value, seq FROM record_entries WHERE index_id IN (${dropped}) LIMIT ${STEP_ENTRIES})`,
    sql`DELETE FROM record_indexes WHERE id IN (${dropped})
      AND NOT EXISTS (SELECT 1 FROM record_entries WHERE index_id = record_indexes.id)`,
    sql`DELETE FROM record_collections WHERE id IN (${deleted})
      AND NOT EXISTS (SELECT 1 FROM records WHERE collection_id = record_collections.id)`,
  ]);
  const changes = results.map((result) => result.meta.changes);
  const [expired = 0, abandoned = 0] = changes;
  return { done: { records: expired + abandoned }, more: changes.some((count) => count > 0) };
}
