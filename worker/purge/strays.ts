// Deletes objects that no row names. A ticket outlives the purge of its object, so a slow PUT can leave one.
import { eq, sql } from "drizzle-orm";
import { orm, rowsFor } from "../db/queries.ts";
import { chores } from "../db/tables.ts";
import type { Env } from "../env.ts";
import { HOUR } from "../time.ts";
import type { Step } from "./tally.ts";

const CHORE = "strays";
const PASS_EVERY = 12 * HOUR;

/**
 * One page of a pass over the bucket. A row is written before its bytes, so an object that is listed and then has
 * no row is garbage. Only keys under the prefix of a collection that this database knows are ever deleted, so
 * pointing an empty database at a full bucket destroys nothing.
 */
export async function sweepStrays(env: Env, now: number): Promise<Step> {
  const db = orm(env);
  const chore = await db.select().from(chores).where(eq(chores.name, CHORE)).get();
  if (chore?.cursor === null && Math.abs(now - chore.begun_at) < PASS_EVERY) return { done: {}, more: false };
  const page = await env.BUCKET.list({ startAfter: chore?.cursor ?? undefined });
  const listed = page.objects.map(({ key }) => [key, key.split("/", 1)[0], key.slice(key.indexOf("/") + 1)]);
  const strays = await rowsFor<{ key: string }>(
    env,
    listed,
    (json) => sql`SELECT value ->> 0 AS key FROM json_each(${json})
      WHERE NOT EXISTS (SELECT 1 FROM objects WHERE objects.id = value ->> 2)
        AND EXISTS (SELECT 1 FROM collections WHERE uuid = value ->> 1)`,
  );
  if (strays.length > 0) await env.BUCKET.delete(strays.map(({ key }) => key));
  const cursor = page.truncated ? (page.objects.at(-1)?.key ?? chore?.cursor ?? "") : null;
  const state = { cursor, begun_at: chore && chore.cursor !== null ? chore.begun_at : now };
  await db
    .insert(chores)
    .values({ name: CHORE, ...state })
    .onConflictDoUpdate({ target: chores.name, set: state });
  return { done: { strays: strays.length }, more: page.truncated };
}
