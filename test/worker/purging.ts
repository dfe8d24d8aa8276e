// The scheduled handler at a chosen time, and what the bucket really holds.
import { createExecutionContext, createScheduledController } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { vi } from "vitest";
import worker from "../../worker/index.ts";

export const DAY = 86_400_000;

/** Runs the cron `days` from now, and gives the line that it logged. */
export async function purgeAfter(days: number, workerEnv = env) {
  using log = vi.spyOn(console, "log").mockImplementation(() => {});
  const controller = createScheduledController({ scheduledTime: new Date(Date.now() + days * DAY) });
  await worker.scheduled(controller, workerEnv, createExecutionContext());
  return JSON.parse(log.mock.calls.at(-1)[0]);
}

/** Moves the Worker's own clock on, until the result is disposed of. */
export function clock() {
  const real = Date.now;
  let ahead = 0;
  const spy = vi.spyOn(Date, "now").mockImplementation(() => real() + ahead);
  return {
    pass: (days: number) => {
      ahead += days * DAY;
    },
    [Symbol.dispose]: () => spy.mockRestore(),
  };
}

export async function keysOf({ uuid }): Promise<string[]> {
  return (await env.BUCKET.list({ prefix: `${uuid}/` })).objects.map(({ key }) => key);
}

/** The text of all of a collection's objects. */
export async function bucketOf(collection): Promise<string> {
  const texts = [];
  for (const key of await keysOf(collection)) texts.push(await (await env.BUCKET.get(key)).text());
  return texts.join("\n");
}

export function idOf({ uuid }): Promise<number> {
  return env.DB.prepare("SELECT id FROM collections WHERE uuid = ?").bind(uuid).first("id");
}

export async function rowsOf(collection, table: string): Promise<number> {
  const count = env.DB.prepare(`SELECT count(*) AS n FROM ${table} WHERE collection_id = ?`);
  return count.bind(await idOf(collection)).first("n");
}
