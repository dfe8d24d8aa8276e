// Slows the guessing of keys. Only the first admin key can be weak, since people choose it; every other is random,
// and goes on working while its address is barred. So one broken script does not lock out a whole network.
import { sql } from "drizzle-orm";
import { SluiceError } from "../../contract/errors.ts";
import { LIMITS } from "../../contract/limits.ts";
import { batch, firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { MINUTE } from "../time.ts";
import { fingerprint } from "./signing.ts";

const REMEMBERED_ORIGINS = 10_000;

interface Failures {
  minute: number;
  count: number;
  /** The hashes that have been counted. */
  tried: Set<string>;
}

const failures = new Map<string, Failures>();
/** Where the first admin key has been used with success. */
const trusted = new Set<string>();

/** An IPv6 network has a great many addresses, so its first half stands for it. */
function originOf(request: Request): string {
  const address = request.headers.get("CF-Connecting-IP") ?? "";
  const [left = [], right = []] = address.split("::").map((half) => (half ? half.split(":") : []));
  if (!address.includes(":")) return address;
  return [...left, ...Array(Math.max(0, 8 - left.length - right.length)).fill("0"), ...right].slice(0, 4).join(":");
}

function failuresOf(origin: string): Failures {
  const minute = Math.floor(Date.now() / MINUTE);
  const known = failures.get(origin);
  if (known?.minute === minute) return known;
  if (failures.size >= REMEMBERED_ORIGINS) failures.clear();
  const fresh = { minute, count: 0, tried: new Set<string>() };
  failures.set(origin, fresh);
  return fresh;
}

function tooMany(): SluiceError {
  const cause = `More than ${LIMITS.failed_sign_ins} sign-ins have failed from this address within a minute`;
  const details = { limit: "failed_sign_ins", maximum: LIMITS.failed_sign_ins };
  return new SluiceError("rate_limited", `${cause}; check the key, and try again in a minute.`, details);
}

/** For a key that is right but could have been guessed: from a barred address it gets the answer of a wrong one. */
export function admitGuessable(request: Request): void {
  const origin = originOf(request);
  if (trusted.has(origin)) return;
  if (failuresOf(origin).count >= LIMITS.failed_sign_ins) throw tooMany();
  if (trusted.size < REMEMBERED_ORIGINS) trusted.add(origin);
}

/**
 * Throws if the address is barred. Isolates share their counts through D1, so each gives a guesser one try at most
 * before it learns. With `hash`, the same wrong key counts once however often it comes.
 */
export async function countFailure(env: Env, request: Request, hash?: string): Promise<void> {
  const origin = originOf(request);
  const own = failuresOf(origin);
  if (own.count >= LIMITS.failed_sign_ins) throw tooMany();
  if (hash !== undefined && own.tried.has(hash)) return;
  if (hash !== undefined) own.tried.add(hash);
  own.count++;
  const all = await firstRow<{ count: number }>(
    env,
    sql`INSERT INTO sign_in_failures (origin, minute, count) VALUES (${await fingerprint(env, origin)}, ${own.minute}, 1)
      ON CONFLICT DO UPDATE SET count = iif(minute = excluded.minute, count + 1, 1), minute = excluded.minute
      RETURNING count`,
  );
  own.count = Math.max(own.count, all?.count ?? 0);
}

export async function forgetFailures(env: Env, now: number): Promise<void> {
  await batch(env, [
    sql`DELETE FROM sign_in_failures WHERE rowid IN (
      SELECT rowid FROM sign_in_failures WHERE minute < ${Math.floor(now / MINUTE) - 1} LIMIT 10000)`,
  ]);
}
