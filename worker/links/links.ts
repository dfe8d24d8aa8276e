// Making, listing and revoking links.
import { and, eq, sql } from "drizzle-orm";
import { NotFoundError, SluiceError } from "../../contract/errors.ts";
import { asFolder, parsePath } from "../../contract/paths.ts";
import type { RevokedKey } from "../../contract/wire/auth.ts";
import type { Page, PageQuery } from "../../contract/wire/common.ts";
import type { CreateLink, LinkInfo, NewLink } from "../../contract/wire/links.ts";
import { counted } from "../../contract/wording.ts";
import { type Caller, hasRole } from "../auth/access.ts";
import { forgetCallers } from "../auth/authenticate.ts";
import { expiryFor } from "../auth/keys.ts";
import { sha256Of } from "../auth/signing.ts";
import type { Collection } from "../catalog/collections.ts";
import { pageOfRows } from "../db/paging.ts";
import { orm } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { requestSeed } from "../http/idempotency.ts";
import type { SignedCall } from "../http/route.ts";
import { findItem } from "../items/lookup.ts";
import { snapshotOf } from "../items/snapshot.ts";
import { DAY, isoTime } from "../time.ts";
import { trashPeriod } from "../trash/period.ts";
import { LINK_ID, LINK_TOKEN } from "./holder.ts";
import { type Link, links } from "./tables.ts";

const DEFAULT_LIFE = 7 * DAY;

export async function createLink(call: SignedCall<unknown, CreateLink>, collection: Collection): Promise<NewLink> {
  const { env, caller, body, request } = call;
  const seed = await requestSeed(call);
  const token = LINK_TOKEN + seed.slice(16);
  const row = {
    id: LINK_ID + seed.slice(0, 16),
    hash: await sha256Of(token),
    collection_id: collection.id,
    kind: body.kind,
    label: body.label,
    ...(await subjectOf(env, collection, body)),
    expires_at: endOfLife(env, caller, collection, body),
    created_at: Date.now(),
    created_by: caller.id,
  };
  const repeat = { target: links.id, set: { label: row.label } };
  const link = await orm(env).insert(links).values(row).onConflictDoUpdate(repeat).returning().get();
  return { ...infoOf(link), token, url: new URL(`/#link=${token}`, request.url).href };
}

async function subjectOf(
  env: Env,
  collection: Collection,
  wanted: CreateLink,
): Promise<Pick<Link, "path" | "revision">> {
  if (wanted.kind === "upload") {
    if (!wanted.version) return { path: asFolder(parsePath(wanted.path)), revision: null };
    throw new SluiceError("invalid_request", 'An upload link goes into the newest version; leave out "version".');
  }
  const snapshot = await snapshotOf(env, collection, wanted.version ?? undefined);
  const item = await findItem(env, snapshot, wanted.path);
  return { path: item.spelling ?? item.path, revision: snapshot.revision };
}

/** A link holds nothing back from the purge, so only a frozen version can be shared for longer than the trash keeps. */
function endOfLife(env: Env, caller: Caller, collection: Collection, wanted: CreateLink): number {
  const fleeting = wanted.kind === "share" && (wanted.version ?? collection.version) === collection.version;
  const latest = fleeting ? Date.now() + trashPeriod(env) : Number.POSITIVE_INFINITY;
  const expiry = expiryFor(caller, wanted, "link") ?? Number.POSITIVE_INFINITY;
  if (!wanted.expires_at) return Math.min(expiry, latest, Date.now() + DEFAULT_LIFE);
  // An hour's slack, so that "in 30 days" by the caller's clock is never refused.
  if (expiry <= latest + DAY / 24) return Math.min(expiry, latest);
  const cause = `A link to the newest version lasts ${counted(trashPeriod(env) / DAY, "day")} at most`;
  throw new SluiceError("invalid_request", `${cause}; let it expire sooner, or share a frozen version.`);
}

/** The links that still work. Only an admin sees those of other keys. */
export async function listLinks(
  env: Env,
  caller: Caller,
  { id }: Collection,
  query: PageQuery,
): Promise<Page<LinkInfo>> {
  const own = hasRole(caller, "admin") ? sql`true` : sql`created_by = ${caller.id}`;
  const listing = {
    from: sql`links`,
    where: sql`collection_id = ${id} AND revoked_at IS NULL AND expires_at > ${Date.now()} AND ${own}`,
    key: sql`id`,
    weight: sql`500 + octet_length(path)`,
    columns: sql`*`,
  };
  const { items, next_cursor } = await pageOfRows<Link>(env, listing, query);
  return { items: items.map(infoOf), next_cursor };
}

export async function revokeLink(env: Env, caller: Caller, collection: Collection, id: string): Promise<RevokedKey> {
  const own = hasRole(caller, "admin") ? undefined : eq(links.created_by, caller.id);
  const [link] = await orm(env)
    .update(links)
    .set({ revoked_at: sql`ifnull(revoked_at, ${Date.now()})` })
    .where(and(eq(links.id, id), eq(links.collection_id, collection.id), own))
    .returning();
  // What was given is not repeated, in case it is the link itself and not its id.
  if (!link) throw new NotFoundError("There is no link with this id; list the collection's links to find it.");
  forgetCallers();
  return { id, revoked_at: isoTime(link.revoked_at as number) };
}

function infoOf({ id, kind, path, label, expires_at, created_at, created_by }: Link): LinkInfo {
  return { id, kind, path, label, expires_at: isoTime(expires_at), created_at: isoTime(created_at), created_by };
}
