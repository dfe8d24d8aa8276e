// A link as a caller. It has no role to speak of: a route is closed to it unless the route names its kind.
import { sql } from "drizzle-orm";
import { SluiceError } from "../../contract/errors.ts";
import { isFolder, nameOf, withoutSlash } from "../../contract/paths.ts";
import type { HeldLink } from "../../contract/wire/links.ts";
import { type Caller, FIRST_ADMIN } from "../auth/access.ts";
import type { Collection } from "../catalog/collections.ts";
import { firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { isoTime } from "../time.ts";
import type { Link } from "./tables.ts";

/** What a link's secret and its id begin with, and no key's. */
export const LINK_TOKEN = "sll_";
export const LINK_ID = "link-";

export function deadLink(cause = "is wrong or was revoked"): SluiceError {
  return new SluiceError("unauthorized", `The link ${cause}; ask whoever sent it for a new one.`);
}

/** A link ends with the key that made it. */
export async function linkCaller(env: Env, by: "id" | "hash", value: string): Promise<Caller> {
  const link = await firstRow<Link>(
    env,
    sql`SELECT * FROM links l WHERE ${sql.raw(by)} = ${value} AND revoked_at IS NULL AND (created_by = ${FIRST_ADMIN.id}
      OR EXISTS (SELECT 1 FROM api_keys k WHERE k.id = l.created_by AND k.revoked_at IS NULL))`,
  );
  if (!link) throw deadLink();
  return { id: link.id, role: "read", projects: [], records: [], expires_at: link.expires_at, link };
}

export async function collectionOf(env: Env, link: Link): Promise<Collection & { name: string }> {
  const collection = await firstRow<Collection & { name: string }>(
    env,
    sql`SELECT c.id, c.uuid, c.name, c.head, c.version, c.schema_rev, c.purge_rev
      FROM collections c JOIN projects p ON p.id = c.project_id
      WHERE c.id = ${link.collection_id} AND c.deleted_at IS NULL AND p.deleted_at IS NULL`,
  );
  if (!collection) throw deadLink("leads to something that has been deleted");
  return collection;
}

export async function describeLink(env: Env, link: Link): Promise<HeldLink> {
  const { kind, label, path, expires_at } = link;
  const collection = await collectionOf(env, link);
  const name = path === "/" ? collection.name : withoutSlash(nameOf(path));
  return {
    kind,
    label,
    name,
    is_folder: isFolder(path),
    path: kind === "upload" ? path : "/",
    expires_at: isoTime(expires_at),
  };
}
