// An object's row is written before its bytes, and its blobs only once those bytes are checked.
import { and, eq, sql } from "drizzle-orm";
import { toHex } from "../../contract/encoding.ts";
import { NotFoundError, SluiceError } from "../../contract/errors.ts";
import type { Slice } from "../../contract/wire/uploads.ts";
import { batch, jsonChunks, orm } from "../db/queries.ts";
import { objects } from "../db/tables.ts";
import type { Env } from "../env.ts";
import { DAY } from "../time.ts";
import type { Store } from "./blobs.ts";
import { objectKey } from "./keys.ts";
import { piecesOf } from "./streams.ts";

export function newObjectId(): string {
  return toHex(crypto.getRandomValues(new Uint8Array(16)));
}

/** Who is sending bytes, and where to. */
export interface Sender extends Store {
  collection_uuid: string;
  author: string;
  upload_id: string | null;
}

export type ObjectRow = typeof objects.$inferSelect;
export type NewObject = Pick<ObjectRow, "kind" | "size" | "sha256"> & Partial<ObjectRow>;

export function keyFor(sender: Sender, { id }: { id: string }): string {
  return objectKey(sender.collection_uuid, id);
}

export function registerObject(env: Env, sender: Sender, object: NewObject): Promise<ObjectRow> {
  const { collection_id, upload_id, author } = sender;
  const now = Date.now();
  return orm(env)
    .insert(objects)
    .values({
      id: newObjectId(),
      check_at: now + DAY,
      ...object,
      collection_id,
      upload_id,
      state: "pending",
      created_at: now,
      created_by: author,
    })
    .returning()
    .get();
}

export async function findObject(env: Env, sender: Sender, id: string): Promise<ObjectRow> {
  const own = and(eq(objects.collection_id, sender.collection_id), eq(objects.created_by, sender.author));
  const object = await orm(env)
    .select()
    .from(objects)
    .where(and(eq(objects.id, id), own))
    .get();
  if (!object || object.state === "dead")
    throw new NotFoundError("This upload has no such object; register it again.", { kind: "object" });
  return object;
}

/** From here on, the object's slices can stand in for any file with their content. */
export async function markStored(env: Env, object: ObjectRow, slices: Slice[]): Promise<void> {
  let end = 0;
  const rows = slices.map(({ sha256, size }) => {
    end += size;
    return [sha256, end - size, size];
  });
  const pending = sql`id = ${object.id} AND state = 'pending'`;
  await batch(env, [
    ...jsonChunks(rows).map(
      (json) => sql`INSERT OR IGNORE INTO blobs (collection_id, object_id, etag, sha256, offset, size)
        SELECT ${object.collection_id}, ${object.id}, ${object.etag}, value ->> 0, value ->> 1, value ->> 2
        FROM json_each(${json}) WHERE EXISTS (SELECT 1 FROM objects WHERE ${pending})`,
    ),
    sql`UPDATE objects SET state = 'stored', multipart_id = NULL, sha256 = ${object.sha256} WHERE ${pending}`,
    sql`DELETE FROM parts WHERE object_id = ${object.id}`,
  ]);
}

export function notArrived(what: string): SluiceError {
  return new SluiceError("bytes_missing", `${what} has not arrived; send it with its ticket, then complete it.`);
}

/** R2 has checked the whole object's SHA-256, which was signed into its ticket. */
export async function completeSingle(env: Env, sender: Sender, object: ObjectRow): Promise<void> {
  if ((await env.BUCKET.head(keyFor(sender, object)))?.size !== object.size) throw notArrived("The object");
  await markStored(env, object, [object]);
}

/** Where one file ends and the next begins is only the sender's word, so each slice is hashed here. */
export async function completePack(env: Env, sender: Sender, object: ObjectRow, slices: Slice[]): Promise<void> {
  const sizes = slices.map((slice) => slice.size);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  if (total !== object.size) {
    const message = `The slices add up to ${total} bytes but the pack has ${object.size}; list every slice, in order.`;
    throw new SluiceError("size_mismatch", message);
  }
  const pack = await env.BUCKET.get(keyFor(sender, object));
  if (pack?.size !== object.size) {
    await pack?.body.cancel();
    throw notArrived("The pack");
  }
  let index = 0;
  for await (const piece of piecesOf(pack.body, sizes)) {
    if (toHex(await crypto.subtle.digest("SHA-256", piece)) !== slices[index]?.sha256) {
      const message = `Slice ${index} of the pack differs from its declared checksum; hash the bytes that were sent.`;
      throw new SluiceError("checksum_mismatch", message, { slice: index });
    }
    index++;
  }
  await markStored(env, object, slices);
}
