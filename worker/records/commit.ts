// A write reads, decides, and then commits one batch. If what it read has changed meanwhile, a constraint fails,
// D1 undoes the whole batch, and the write begins again. Its receipt is part of the batch, so a request that is
// repeated finds out exactly how far it got.
import { type SQL, sql } from "drizzle-orm";
import { messageOf, SluiceError } from "../../contract/errors.ts";
import { allRows, batch, jsonChunks } from "../db/queries.ts";
import type { Env } from "../env.ts";
import type { RecordCollection, Target } from "./collection.ts";

/** A round makes about 4 calls to D1, and a request may make 1,000. The rest are for building indexes. */
export const ROUNDS = 150;

export interface Writer extends Target {
  /** Names the request, if it has an `Idempotency-Key`. */
  seed: string | null;
}

/** Fails the batch, by a NOT NULL constraint, unless `holds`. */
export function insist(holds: SQL): SQL {
  return sql`INSERT INTO record_receipts (seed) SELECT NULL WHERE NOT (${holds})`;
}

export function sameLayout({ id, layout }: RecordCollection): SQL {
  return insist(sql`EXISTS (SELECT 1 FROM record_collections WHERE id = ${id} AND layout = ${layout})`);
}

/** False if another writer came first, and nothing was written. */
export async function commit(env: Env, statements: SQL[]): Promise<boolean> {
  try {
    await batch(env, statements);
    return true;
  } catch (error) {
    if (/(?:UNIQUE|NOT NULL) constraint failed: record/.test(messageOf(error))) return false;
    throw error;
  }
}

/** Writers that keep meeting draw apart. */
export async function giveWay(losses: number): Promise<void> {
  if (losses > 1) await scheduler.wait(Math.random() * Math.min(5 * losses, 100));
}

export function receipts({ seed }: Writer, position: number, outcomes: unknown[]): SQL[] {
  if (seed === null) return [];
  let next = position;
  return jsonChunks(outcomes).map((json, at, chunks) => {
    const first = next;
    if (at + 1 < chunks.length) next += JSON.parse(json).length;
    return sql`INSERT INTO record_receipts (seed, position, created_at, outcomes)
      VALUES (${seed}, ${first}, ${Date.now()}, ${json})`;
  });
}

/** The outcomes that this request has committed, from `position` on, in this attempt or in another. */
export async function recalled<Outcome>({ env, seed }: Writer, position = 0): Promise<Outcome[]> {
  if (seed === null) return [];
  const rows = await allRows<{ outcomes: string }>(
    env,
    sql`SELECT outcomes FROM record_receipts WHERE seed = ${seed} AND position >= ${position} ORDER BY position`,
  );
  return rows.flatMap((row) => JSON.parse(row.outcomes));
}

export function unfinished(what: string): SluiceError {
  return new SluiceError("unavailable", `${what} did not finish within one request; send it again to go on.`);
}
