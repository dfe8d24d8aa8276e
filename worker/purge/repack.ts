// Copies the slices of a pack that are still needed into a new pack, so that the others can leave the bucket.
import { sql } from "drizzle-orm";
import { toHex } from "../../contract/encoding.ts";
import { holds } from "../changes/draft.ts";
import { allRows, batch } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { keyFor, type ObjectRow, registerObject } from "../storage/objects.ts";
import { slicesOf } from "../storage/slices.ts";
import { digesting, streamOf } from "../storage/streams.ts";
import type { Collecting } from "./garbage.ts";

interface Blob {
  sha256: string;
  offset: number;
  size: number;
  damaged: number;
}

/**
 * The old pack is left dead. Returns false, and changes nothing, if the bucket lacks it: a wrong binding looks the
 * same, and must not cost the record of where the files lie.
 */
export async function repack(env: Env, { draft, uuid, now }: Collecting, old: ObjectRow): Promise<boolean> {
  const { collection_id } = draft;
  const sender = { collection_id, collection_uuid: uuid, author: old.created_by, upload_id: null };
  const stored = await env.BUCKET.head(keyFor(sender, old));
  if (!stored) return false;
  const blobs = await allRows<Blob>(
    env,
    sql`SELECT sha256, offset, size, damaged FROM blobs
      WHERE object_id = ${old.id} AND offset + size <= ${stored.size} ORDER BY offset`,
  );
  const size = blobs.reduce((sum, blob) => sum + blob.size, 0);
  if (size === 0) return false;
  // Due at once, so that the next step removes it if this one is cut off.
  const pack = await registerObject(env, sender, { kind: "pack", size, sha256: "", check_at: now });
  const source = await env.BUCKET.get(keyFor(sender, old));
  if (!source) return false;
  const slices = streamOf(bytesOf(source.body, blobs));
  const [, digest] = await digesting(slices, size, "SHA-256", (bytes) => env.BUCKET.put(keyFor(sender, pack), bytes));

  let end = 0;
  const moved = blobs.map((blob) => {
    end += blob.size;
    return [blob.sha256, end - blob.size, blob.size, blob.damaged];
  });
  const guard = sql`${holds(draft)} AND (SELECT state FROM objects WHERE id = ${pack.id}) = 'pending'`;
  await batch(env, [
    sql`INSERT OR IGNORE INTO blobs (collection_id, object_id, sha256, offset, size, damaged)
      SELECT ${collection_id}, ${pack.id}, value ->> 0, value ->> 1, value ->> 2, value ->> 3
      FROM json_each(${JSON.stringify(moved)}) WHERE ${guard}`,
    sql`DELETE FROM blobs WHERE object_id = ${old.id} AND ${guard}`,
    sql`UPDATE objects SET state = 'dead', check_at = 0 WHERE id = ${old.id} AND ${guard}`,
    sql`UPDATE objects SET state = 'stored', sha256 = ${toHex(digest)}, check_at = NULL
      WHERE id = ${pack.id} AND ${guard}`,
  ]);
  return true;
}

async function* bytesOf(body: ReadableStream, blobs: Blob[]): AsyncGenerator<Uint8Array> {
  for await (const [, bytes] of slicesOf(body, 0, blobs)) yield bytes;
}
