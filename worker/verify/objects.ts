// Compares a collection's objects with the bucket, and marks their blobs as damaged or sound.
import { type SQL, sql } from "drizzle-orm";
import pLimit from "p-limit";
import { toHex } from "../../contract/encoding.ts";
import { MiB } from "../../contract/limits.ts";
import { TICKETS_AT_ONCE } from "../../contract/storage.ts";
import type { VerifyPage, VerifyRequest } from "../../contract/wire/verify.ts";
import type { Collection } from "../catalog/collections.ts";
import { allRows, batch } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { DAMAGE } from "../storage/blobs.ts";
import { objectKey } from "../storage/keys.ts";
import type { ObjectRow } from "../storage/objects.ts";
import { slicesOf } from "../storage/slices.ts";

const HASHED_PER_PAGE = 256 * MiB;
const CONNECTIONS = 4;

export type ObjectMark = [sha256: string, rowid: number];
type Row = ObjectRow & { rowid: number };
type Checked = Pick<VerifyPage, "objects_checked" | "bytes_hashed" | "to_hash"> & { last?: ObjectMark };

export async function checkObjects(
  env: Env,
  collection: Collection,
  from: ObjectMark,
  deep: boolean,
): Promise<Checked> {
  const rows = await allRows<Row>(
    env,
    sql`SELECT rowid, * FROM objects WHERE collection_id = ${collection.id} AND (sha256, rowid) > (${from[0]}, ${from[1]})
      AND state = 'stored' ORDER BY sha256, rowid LIMIT ${TICKETS_AT_ONCE}`,
  );
  const checked: Checked = { objects_checked: 0, bytes_hashed: 0, to_hash: [] };
  const hashedHere = (object: Row): boolean => deep && object.kind !== "multipart";
  const page = rows.filter((object) => {
    if (checked.bytes_hashed >= HASHED_PER_PAGE) return false;
    if (hashedHere(object)) checked.bytes_hashed += object.size;
    checked.objects_checked++;
    checked.last = [object.sha256, object.rowid];
    return true;
  });
  const marks = await pLimit(CONNECTIONS).map(page, async (object): Promise<SQL[]> => {
    const key = objectKey(collection.uuid, object.id);
    const stored = await env.BUCKET.head(key);
    const lost = sql`offset + size > ${stored?.size ?? 0}`;
    const missing = [
      mark(object, DAMAGE.missing, lost),
      mark(object, DAMAGE.none, sql`NOT ${lost} AND damaged = ${DAMAGE.missing}`),
    ];
    if (!stored || (object.kind !== "pack" && stored.size < object.size)) return missing;
    if (hashedHere(object)) return [...missing, ...(await hashBlobs(env, key, object, stored.size))];
    if (deep) checked.to_hash.push({ object: object.id, size: object.size, sha256: object.sha256 });
    return missing;
  });
  await batch(env, marks.flat());
  return checked;
}

function mark({ id }: Pick<ObjectRow, "id">, damage: number, where: SQL): SQL {
  return sql`UPDATE blobs SET damaged = ${damage} WHERE object_id = ${id} AND damaged != ${damage} AND ${where}`;
}

async function hashBlobs(env: Env, key: string, object: Row, storedSize: number): Promise<SQL[]> {
  const there = sql`offset + size <= ${storedSize}`;
  const blobs = await allRows<{ sha256: string; offset: number; size: number }>(
    env,
    sql`SELECT sha256, offset, size FROM blobs WHERE object_id = ${object.id} AND ${there} ORDER BY offset`,
  );
  const body =
    blobs.length > 0 && (await env.BUCKET.get(key, { range: { length: Math.min(storedSize, object.size) } }))?.body;
  // The purge has taken it meanwhile.
  if (!body) return [];
  const wrong: number[] = [];
  if (object.kind === "pack") {
    for await (const [{ sha256, offset }, bytes] of slicesOf(body, 0, blobs)) {
      if (toHex(await crypto.subtle.digest("SHA-256", bytes)) !== sha256) wrong.push(offset);
    }
  } else {
    const digest = new crypto.DigestStream("SHA-256");
    await body.pipeTo(digest);
    if (toHex(await digest.digest) !== object.sha256) wrong.push(0);
  }
  const listed = sql`offset IN (SELECT value FROM json_each(${JSON.stringify(wrong)}))`;
  return [mark(object, DAMAGE.corrupt, listed), mark(object, DAMAGE.none, sql`${there} AND NOT ${listed}`)];
}

/** Takes an admin's word for what large objects hold. */
export async function takeHashes(env: Env, { id }: Collection, hashes: VerifyRequest["hashes"]): Promise<void> {
  const marks = hashes.map(
    ({ object, sha256 }) => sql`UPDATE blobs SET damaged = iif(sha256 = ${sha256}, ${DAMAGE.none}, ${DAMAGE.corrupt})
      WHERE object_id = ${object} AND +collection_id = ${id} AND etag IS NOT NULL`,
  );
  await batch(env, marks);
}
