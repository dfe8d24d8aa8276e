// Finds stored bytes by their content.
import { type SQL, sql } from "drizzle-orm";
import { rowsFor } from "../db/queries.ts";
import type { Env } from "../env.ts";

export interface Content {
  size: number;
  sha256?: string;
  etag?: string;
}

/** A collection's bytes. A guest has only those that it sent, or knowing a hash would be as good as having the file. */
export interface Store {
  collection_id: number;
  guest?: string;
}

/** What `verify` has found of a blob. A damaged one is neither read nor used for an upload. */
export const DAMAGE = { none: 0, missing: 1, corrupt: 2 } as const;

export interface Located {
  location: string | null;
}

/** The blobs that may stand for some content: checked by its hash, or by the ETag that it was sent with. */
function copiesOf(collection: SQL | number, sha256: SQL, size: SQL, etag: SQL, guest?: string): SQL {
  const own = guest && sql`AND (SELECT created_by FROM objects WHERE id = b.object_id) = ${guest}`;
  return sql`FROM blobs b WHERE b.collection_id = ${collection} AND b.sha256 = ${sha256} AND b.size = ${size}
    AND (b.etag IS NULL OR b.etag = ${etag}) AND NOT b.damaged ${own || sql``}`;
}

/** A column with the best copy of the item `i`. */
export const LOCATION: SQL = location();

function location(guest?: string): SQL {
  const copies = copiesOf(sql`i.collection_id`, sql`i.sha256`, sql`i.size`, sql`i.etag`, guest);
  return sql`(SELECT b.object_id || ' ' || b.offset ${copies} ORDER BY b.etag LIMIT 1) AS location`;
}

export interface Place {
  object: string;
  offset: number;
}

export function locationOf({ location }: Located): Place | undefined {
  const [object, offset] = location?.split(" ") ?? [];
  return object ? { object, offset: Number(offset) } : undefined;
}

/** Where each of `wanted` lies, in order. */
export async function locate(
  env: Env,
  { collection_id, guest }: Store,
  wanted: Content[],
): Promise<(Place | undefined)[]> {
  const rows = await rowsFor<Located>(
    env,
    wanted.map(({ sha256, size, etag }) => [sha256, size, etag]),
    (json) => sql`SELECT ${location(guest)} FROM (
      SELECT key, ${collection_id} AS collection_id, value ->> 0 AS sha256, value ->> 1 AS size, value ->> 2 AS etag
      FROM json_each(${json})) i ORDER BY key`,
  );
  return rows.map(locationOf);
}

/** Those of `wanted` for which the collection has no bytes. */
export async function lacking<T extends Content>(env: Env, { collection_id, guest }: Store, wanted: T[]): Promise<T[]> {
  const copies = copiesOf(collection_id, sql`value ->> 1`, sql`value ->> 2`, sql`value ->> 3`, guest);
  const chunks = await rowsFor<{ found: string }>(
    env,
    wanted.map(({ sha256, size, etag }, at) => [at, sha256, size, etag]),
    (json) =>
      sql`SELECT json_group_array(value ->> 0) AS found FROM json_each(${json}) WHERE EXISTS (SELECT 1 ${copies})`,
  );
  const found = new Set(chunks.flatMap((chunk): number[] => JSON.parse(chunk.found)));
  return wanted.filter((_, at) => !found.has(at));
}
