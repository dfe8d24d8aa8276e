import { eq, sql } from "drizzle-orm";
import { NotFoundError, SluiceError } from "../../contract/errors.ts";
import type { CreateKey, KeyInfo, NewKey, RevokedKey } from "../../contract/wire/auth.ts";
import type { Page, PageQuery } from "../../contract/wire/common.ts";
import { projectGrants } from "../catalog/projects.ts";
import { pageOfRows } from "../db/paging.ts";
import { orm } from "../db/queries.ts";
import { apiKeys, type Grant } from "../db/tables.ts";
import type { Env } from "../env.ts";
import { recordGrants } from "../records/collection.ts";
import { isoTime } from "../time.ts";
import { type Caller, forbidden, isWithin } from "./access.ts";
import { forgetCallers, KEY_TOKEN } from "./authenticate.ts";
import { sha256Of } from "./signing.ts";

type KeyRow = typeof apiKeys.$inferSelect;
type RawKeyRow = Omit<KeyRow, "projects" | "records"> & Record<"projects" | "records", string | null>;

export async function createKey(env: Env, caller: Caller, wanted: CreateKey, seed: string): Promise<NewKey> {
  const key = KEY_TOKEN + seed.slice(16);
  const row = {
    id: seed.slice(0, 16),
    hash: await sha256Of(key),
    label: wanted.label,
    role: wanted.role,
    ...(await grantsFor(env, caller, wanted)),
    expires_at: expiryFor(caller, wanted),
    created_at: Date.now(),
    created_by: caller.id,
  };
  const stored = await orm(env)
    .insert(apiKeys)
    .values(row)
    .onConflictDoUpdate({ target: apiKeys.id, set: { label: row.label } })
    .returning()
    .get();
  return { ...infoOf(stored), key };
}

async function grantsFor(env: Env, caller: Caller, wanted: CreateKey): Promise<Pick<Caller, "projects" | "records">> {
  if (!wanted.projects && !wanted.records) {
    if (caller.projects === null) return { projects: null, records: null };
    throw forbidden("make a key that reaches more than itself", 'name the new key\'s "projects" or "records"');
  }
  return {
    projects: await projectGrants(env, caller, wanted.projects ?? []),
    records: await recordGrants(env, caller, wanted.records ?? []),
  };
}

export function expiryFor(caller: Caller, { expires_at }: Pick<CreateKey, "expires_at">, made = "key"): number | null {
  if (!expires_at) return caller.expires_at;
  const expiry = Date.parse(expires_at);
  if (!(expiry > Date.now())) {
    throw new SluiceError("invalid_request", 'The field "expires_at" is not a time in the future; give a later one.');
  }
  if (caller.expires_at === null || expiry <= caller.expires_at) return expiry;
  throw forbidden(`make a ${made} that outlasts itself`, `let it expire by ${isoTime(caller.expires_at)}`);
}

export async function listKeys(env: Env, caller: Caller, query: PageQuery): Promise<Page<KeyInfo>> {
  const listing = {
    from: sql`api_keys`,
    where: sql`revoked_at IS NULL`,
    key: sql`id`,
    weight: sql`ifnull(octet_length(projects) + octet_length(records), 0)`,
    columns: sql`*`,
  };
  const { items, next_cursor } = await pageOfRows<RawKeyRow>(env, listing, query);
  const grants = (json: string | null): Grant[] | null => JSON.parse(json ?? "null");
  const keys = items.map((row) => ({ ...row, projects: grants(row.projects), records: grants(row.records) }));
  return { items: keys.filter((key) => isWithin(key, caller)).map(infoOf), next_cursor };
}

export async function revokeKey(env: Env, caller: Caller, id: string): Promise<RevokedKey> {
  const key = await orm(env).select().from(apiKeys).where(eq(apiKeys.id, id)).get();
  // What was given is not repeated, in case it is the key itself and not its id.
  if (!key || !isWithin(key, caller))
    throw new NotFoundError("There is no key with this id; list the keys to find it.");
  const revoked_at = key.revoked_at ?? Date.now();
  await orm(env).update(apiKeys).set({ revoked_at }).where(eq(apiKeys.id, id));
  forgetCallers();
  return { id, revoked_at: isoTime(revoked_at) };
}

function infoOf(key: KeyRow): KeyInfo {
  return {
    id: key.id,
    label: key.label,
    role: key.role,
    projects: key.projects?.map((grant) => grant.name) ?? null,
    records: key.records?.map((grant) => grant.name) ?? null,
    expires_at: key.expires_at === null ? null : isoTime(key.expires_at),
    created_at: isoTime(key.created_at),
    created_by: key.created_by,
  };
}
