// A fresh record collection, and short ways to call its routes.
import { env } from "cloudflare:workers";
import { expect } from "vitest";
import { purgeRecords } from "../../worker/records/purge.ts";
import { api, client, freshName } from "./api.ts";

export async function newRecords(fields?: object, more = {}) {
  const name = freshName();
  expect((await api(`POST /api/collections/${name}`, { fields, ...more })).status).toBe(201);
  /** `route` is like "GET find/{c}/a". */
  const call = (route: string, body?: unknown, options?) =>
    api(route.replace(" ", " /api/").replace("{c}", name), body, options);
  return { name, call, records: client().records(name) };
}

/** Runs the purge until it has nothing left, and says what that took. */
export async function drain(now: number) {
  const total = { steps: 0, records: 0 };
  for (let more = true; more; total.steps++) {
    const step = await purgeRecords(env, now);
    total.records += step.done.records;
    more = step.more;
  }
  return total;
}
