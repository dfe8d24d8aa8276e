// From a key or token to the caller.
import { and, eq, isNull } from "drizzle-orm";
import { hasCode, SluiceError } from "../../contract/errors.ts";
import type { TokenReply } from "../../contract/wire/auth.ts";
import { orm } from "../db/queries.ts";
import { apiKeys } from "../db/tables.ts";
import type { Env } from "../env.ts";
import { deadLink, LINK_ID, LINK_TOKEN, linkCaller } from "../links/holder.ts";
import { isoTime, SECOND } from "../time.ts";
import { type Caller, FIRST_ADMIN } from "./access.ts";
import { adminKey, readClaims, sha256Of, signClaims } from "./signing.ts";
import { admitGuessable, countFailure } from "./throttle.ts";

const TOKEN_SECONDS = 3600;
/** How long a revoked key can go on working in an isolate that has seen it. */
const REMEMBERED_FOR = 20 * SECOND;
const REMEMBERED_KEYS = 200;
const UNGUESSABLE_LENGTH = 32;
export const KEY_TOKEN = "slk_";

const callers = new WeakMap<Request, Caller>();
const remembered = new Map<string, { caller: Caller; until: number }>();

export function bearerOf(request: Request): string | undefined {
  return /^Bearer\s+(.+)$/i.exec(request.headers.get("Authorization") ?? "")?.[1];
}

/** Who has been found to make a request, for its line in the log. */
export function callerOf(request: Request): Caller | undefined {
  return callers.get(request);
}

export async function authenticate(env: Env, request: Request): Promise<Caller> {
  const caller = await callerOfBearer(env, request);
  callers.set(request, caller);
  return caller;
}

async function callerOfBearer(env: Env, request: Request): Promise<Caller> {
  const bearer = bearerOf(request);
  if (!bearer) throw unauthorized("The request has no key", 'send the header "Authorization: Bearer <key or token>"');
  if (!/^eyJ[\w-]+\.[\w-]+\.[\w-]+$/.test(bearer)) return callerOfKey(env, request, bearer, "once");
  const claims = await readClaims<{ sub: string }>(env, "token", bearer);
  if (!claims) throw unauthorized("The token has expired or is not valid", "get a new one from POST /api/auth/token");
  return callerWithId(env, claims.sub);
}

export async function callerWithId(env: Env, id: string): Promise<Caller> {
  return id === FIRST_ADMIN.id
    ? FIRST_ADMIN
    : storedCaller(env, id.startsWith(LINK_ID) ? linkCaller : keyCaller, "id", id);
}

export async function issueToken(env: Env, request: Request, key: string): Promise<TokenReply> {
  const { id, role } = await callerOfKey(env, request, key.trim(), "each time");
  return { token: await signClaims(env, "token", { sub: id }, TOKEN_SECONDS), expires_in: TOKEN_SECONDS, role };
}

export function forgetCallers(): void {
  remembered.clear();
}

/** A script with a stale key sends it with every request, which is one guess and not many. */
async function callerOfKey(env: Env, request: Request, key: string, counted: "once" | "each time"): Promise<Caller> {
  // Hashes are compared, so the time that this takes says nothing about the key.
  const hash = await sha256Of(key);
  if (hash === (await sha256Of(adminKey(env)))) {
    if (key.length < UNGUESSABLE_LENGTH) admitGuessable(request);
    return FIRST_ADMIN;
  }
  try {
    // What has neither prefix cannot be stored, so a guess at the admin key costs no lookup.
    if (!key.startsWith(LINK_TOKEN) && !key.startsWith(KEY_TOKEN)) throw wrongKey();
    return await storedCaller(env, key.startsWith(LINK_TOKEN) ? linkCaller : keyCaller, "hash", hash);
  } catch (error) {
    if (hasCode(error, "unauthorized")) await countFailure(env, request, counted === "once" ? hash : undefined);
    throw error;
  }
}

async function keyCaller(env: Env, by: "id" | "hash", value: string): Promise<Caller> {
  const { id, role, projects, records, expires_at } = apiKeys;
  const caller = await orm(env)
    .select({ id, role, projects, records, expires_at })
    .from(apiKeys)
    .where(and(eq(apiKeys[by], value), isNull(apiKeys.revoked_at)))
    .get();
  if (!caller) throw wrongKey();
  return caller;
}

async function storedCaller(env: Env, load: typeof keyCaller, by: "id" | "hash", value: string): Promise<Caller> {
  const now = Date.now();
  let known = remembered.get(value);
  if (!known || known.until <= now) {
    known = { caller: await load(env, by, value), until: now + REMEMBERED_FOR };
    if (remembered.size >= REMEMBERED_KEYS) forgetCallers();
    remembered.set(value, known);
  }
  const { expires_at, link } = known.caller;
  if (expires_at === null || expires_at > now) return known.caller;
  const expired = `expired at ${isoTime(expires_at)}`;
  throw link ? deadLink(expired) : unauthorized(`The key ${expired}`, "ask an admin for a new one");
}

function wrongKey(): SluiceError {
  return unauthorized("The key is wrong or was revoked", "check it, or ask an admin for a new one");
}

function unauthorized(cause: string, fix: string): SluiceError {
  return new SluiceError("unauthorized", `${cause}; ${fix}.`);
}
