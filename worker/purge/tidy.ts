import { sql } from "drizzle-orm";
import { claim } from "../changes/draft.ts";
import { firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { expiredUpTo } from "../trash/period.ts";
import { eraseRows, finishErasing } from "./erasure.ts";
import { expireRows, type PurgeMark } from "./expiry.ts";
import { collectGarbage } from "./garbage.ts";
import type { Step } from "./tally.ts";

interface Row extends PurgeMark {
  uuid: string;
  purge: string | null;
  unpurged_since: number | null;
}

/**
 * One step of one collection's purge. Only its writer calls this, and never during a change. Like a change it
 * takes the commit token, so that a write which arrives late, after a commit has begun, does nothing.
 */
export async function tidy(env: Env, collectionId: number, now: number): Promise<Step> {
  const draft = { collection_id: collectionId, token: crypto.randomUUID() };
  if (!(await claim(env, draft))) return { done: {}, more: true };
  const row = await firstRow<Row>(
    env,
    sql`SELECT uuid, purge, purge_rev, purge_path, unpurged_since FROM collections WHERE id = ${collectionId}`,
  );
  if (!row) throw new Error(`Collection ${collectionId} has objects but no row.`);
  const collecting = { draft, uuid: row.uuid, erasing: row.purge !== null, now };
  if (!collecting.erasing) {
    const expired = row.unpurged_since !== null && row.unpurged_since <= expiredUpTo(env, now);
    return expired ? expireRows(env, draft, row, now) : collectGarbage(env, collecting);
  }
  const rows = await eraseRows(env, collectionId);
  if (rows.more) return rows;
  const bytes = await collectGarbage(env, collecting);
  return bytes.more ? bytes : finishErasing(env, collectionId);
}
