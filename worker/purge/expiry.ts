// Deletes the rows that ended at an expired revision, oldest first, except those that a version still shows.
import { type SQL, sql } from "drizzle-orm";
import { endOf } from "../../contract/paths.ts";
import { type Draft, holds } from "../changes/draft.ts";
import { batch, firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { expiredUpTo } from "../trash/period.ts";
import type { Step } from "./tally.ts";

const ROWS_PER_STEP = 5000;
const WHOLE_REVISION = endOf("/");

/** Every row that ended up to here has been dealt with. */
export interface PurgeMark {
  purge_rev: number;
  purge_path: string;
}

export async function expireRows(env: Env, draft: Draft, from: PurgeMark, now: number): Promise<Step> {
  const { collection_id } = draft;
  const to = await nextMark(env, collection_id, from, expiredUpTo(env, now));
  const doomed = sql`${endedBetween(collection_id, from, to)} AND NOT EXISTS (SELECT 1 FROM versions v
    WHERE v.collection_id = ${collection_id} AND v.revision >= i.rev_from AND v.revision < i.rev_to)`;
  const unfinished = to.purge_rev + (to.purge_path === WHOLE_REVISION ? 1 : 0);
  // One transaction, so that no row goes without its objects being marked for a look.
  const [, deleted] = await batch(env, [
    sql`UPDATE objects SET check_at = ${now} WHERE ${holds(draft)} AND id IN (
      SELECT object_id FROM blobs WHERE collection_id = ${collection_id} AND sha256 IN (SELECT i.sha256 ${doomed}))`,
    sql`DELETE FROM items WHERE collection_id = ${collection_id} AND ${holds(draft)}
      AND (path, rev_from) IN (SELECT i.path, i.rev_from ${doomed})`,
    sql`DELETE FROM restores WHERE collection_id = ${collection_id} AND trash_rev <= ${to.purge_rev} AND ${holds(draft)}`,
    sql`UPDATE collections SET purge_rev = ${to.purge_rev}, purge_path = ${to.purge_path}, unpurged_since = (
        SELECT created_at FROM revisions WHERE collection_id = ${collection_id} AND revision = ${unfinished})
      WHERE id = ${collection_id} AND ${holds(draft)}`,
  ]);
  return { done: { items: deleted?.meta.changes ?? 0 }, more: true };
}

function endedBetween(collectionId: number, from: PurgeMark, to: PurgeMark): SQL {
  return sql`FROM items i INDEXED BY items_ended WHERE i.collection_id = ${collectionId} AND i.rev_to IS NOT NULL
    AND (i.rev_to, i.path) > (${from.purge_rev}, ${from.purge_path})
    AND (i.rev_to, i.path) <= (${to.purge_rev}, ${to.purge_path})`;
}

/** As far as one step goes. It never passes a revision that has not expired, even if a clock once ran backwards. */
async function nextMark(env: Env, collectionId: number, from: PurgeMark, expired: number): Promise<PurgeMark> {
  const last = await firstRow<{ revision: number | null }>(
    env,
    sql`SELECT ifnull(min(revision) FILTER (WHERE created_at > ${expired}) - 1, max(revision)) AS revision FROM (
      SELECT revision, created_at FROM revisions WHERE collection_id = ${collectionId} AND revision > ${from.purge_rev}
      ORDER BY revision LIMIT ${ROWS_PER_STEP})`,
  );
  const end = { purge_rev: last?.revision ?? from.purge_rev, purge_path: WHOLE_REVISION };
  const cut = await firstRow<PurgeMark>(
    env,
    sql`SELECT i.rev_to AS purge_rev, i.path AS purge_path ${endedBetween(collectionId, from, end)}
      ORDER BY i.rev_to, i.path LIMIT 1 OFFSET ${ROWS_PER_STEP}`,
  );
  return cut ?? end;
}
