// The scheduled run. All that it has to do is found in D1, so it goes on wherever the last one stopped.
import { sql } from "drizzle-orm";
import { forgetFailures } from "../auth/throttle.ts";
import { writerOf } from "../changes/submit.ts";
import { allRows } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { explain } from "../http/failures.ts";
import { log } from "../log.ts";
import { purgeRecords } from "../records/purge.ts";
import { MINUTE } from "../time.ts";
import { expiredUpTo } from "../trash/period.ts";
import { condemn } from "./erasure.ts";
import { sweepStrays } from "./strays.ts";
import { addTo, type Step, type Tally } from "./tally.ts";

/** A run may last 15 minutes, and make 1,000 calls to D1 and 10,000 in all. A writer's calls count as its own. */
const RUN_FOR = 10 * MINUTE;
const OWN_STEPS = 50;
const WRITER_STEPS = 5000;
const COLLECTIONS_PER_RUN = 1000;
const TRIES = 3;

type Chore = () => Promise<Step>;

export async function purge(env: Env, now: number): Promise<void> {
  const expired = expiredUpTo(env, now);
  const deadline = Date.now() + RUN_FOR;
  const total: Tally = {};
  const run = (chores: Chore[], steps: number): Promise<boolean> => takeTurns(chores, steps, deadline, total);
  const finished = [await run([() => condemn(env, now)], OWN_STEPS)];
  finished.push(await run([() => purgeRecords(env, now)], OWN_STEPS));
  let due: number[] = [];
  const list = async (): Promise<void> => {
    due = await collectionsDue(env, now, expired);
  };
  finished.push(await run([once(list)], TRIES));
  const tidying = due.map((id) => () => writerOf(env, id).tidy(id, now));
  finished.push(due.length < COLLECTIONS_PER_RUN, await run(tidying, WRITER_STEPS));
  finished.push(await run([() => sweepStrays(env, now)], OWN_STEPS));
  await run([once(() => forgetFailures(env, now))], TRIES);
  const time = new Date(now).toISOString();
  log("purge", { time, finished: finished.every(Boolean), ...total });
}

function once(work: () => Promise<void>): Chore {
  return () => work().then(() => ({ done: {}, more: false }));
}

async function collectionsDue(env: Env, now: number, expired: number): Promise<number[]> {
  const some = sql`LIMIT ${COLLECTIONS_PER_RUN}`;
  const rows = await allRows<{ id: number }>(
    env,
    sql`SELECT id FROM (SELECT id FROM collections WHERE purge = 'begun' AND deleted_at IS NOT NULL ${some})
      UNION SELECT id FROM (SELECT id FROM collections WHERE unpurged_since <= ${expired} ${some})
      UNION SELECT id FROM (
        SELECT DISTINCT collection_id AS id FROM objects INDEXED BY objects_due WHERE check_at <= ${now} ${some})`,
  );
  return rows.map(({ id }) => id);
}

/** Steps each chore in turn, so that neither a long one nor a failing one holds the others up. True if all ended. */
async function takeTurns(chores: Chore[], steps: number, deadline: number, total: Tally): Promise<boolean> {
  const queue = chores.map((chore) => ({ chore, failures: 0 }));
  let abandoned = false;
  for (let step = 0; step < steps && Date.now() < deadline; step++) {
    const turn = queue.shift();
    if (!turn) break;
    try {
      const { done, more } = await turn.chore();
      addTo(total, done);
      if (more) queue.push({ ...turn, failures: 0 });
    } catch (error) {
      log("purge_step", {}, explain(error));
      addTo(total, { failures: 1 });
      if (++turn.failures < TRIES) queue.push(turn);
      else abandoned = true;
    }
  }
  return queue.length === 0 && !abandoned;
}
