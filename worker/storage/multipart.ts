// Large files, which are sent in parts and can be resumed by a later upload of the same caller.
import { and, eq, gt, sql } from "drizzle-orm";
import { messageOf, SluiceError } from "../../contract/errors.ts";
import { partCount, partRange } from "../../contract/storage.ts";
import type { PartsRequest, PartTickets } from "../../contract/wire/uploads.ts";
import { batch, orm } from "../db/queries.ts";
import { objects, parts } from "../db/tables.ts";
import type { Env } from "../env.ts";
import { DAY } from "../time.ts";
import {
  keyFor,
  markStored,
  type NewObject,
  newObjectId,
  notArrived,
  type ObjectRow,
  registerObject,
  type Sender,
} from "./objects.ts";
import type { IssueTicket } from "./tickets.ts";

/** R2 drops an unfinished upload after 7 days. One that is nearly so old is not worth taking up. */
const RESUMABLE_FOR = 6 * DAY;
/** R2's codes for an upload that is gone, and for parts that do not make up an object. */
const BEYOND_REPAIR = /\(100(?:11|24|25|48)\)/;

export async function openMultipart(env: Env, sender: Sender, wanted: NewObject): Promise<ObjectRow> {
  const begun = and(
    eq(objects.collection_id, sender.collection_id),
    eq(objects.sha256, wanted.sha256),
    eq(objects.etag, wanted.etag as string),
    eq(objects.size, wanted.size),
    eq(objects.created_by, sender.author),
    eq(objects.state, "pending"),
    gt(objects.created_at, Date.now() - RESUMABLE_FOR),
  );
  const [resumed] = await orm(env).update(objects).set({ upload_id: sender.upload_id }).where(begun).returning();
  if (resumed) return resumed;
  const id = newObjectId();
  const upload = await env.BUCKET.createMultipartUpload(keyFor(sender, { id }));
  return registerObject(env, sender, { ...wanted, id, multipart_id: upload.uploadId });
}

export function partsOf(env: Env, { id }: ObjectRow): Promise<R2UploadedPart[]> {
  const columns = { partNumber: parts.number, etag: parts.etag };
  return orm(env).select(columns).from(parts).where(eq(parts.object_id, id)).orderBy(parts.number);
}

export async function exchangeParts(
  env: Env,
  sender: Sender,
  object: ObjectRow,
  { done, wanted }: PartsRequest,
  issue: IssueTicket,
): Promise<PartTickets> {
  if (object.state === "stored") return { stored: true, tickets: [] };
  const count = object.kind === "multipart" ? partCount(object.size) : 0;
  const stray = [...done, ...wanted].find(({ number }) => number > count);
  if (stray) throw new SluiceError("invalid_request", `There is no part ${stray.number}; the object has ${count}.`);
  const arrived = JSON.stringify(done.map(({ number, etag }) => [number, etag.replace(/^(?:W\/)?"|"$/g, "")]));
  // A part that is sent again is forgotten first, because a failed resend destroys the earlier one.
  await batch(env, [
    sql`DELETE FROM parts WHERE object_id = ${object.id}
      AND number IN (SELECT value ->> 'number' FROM json_each(${JSON.stringify(wanted)}))`,
    sql`INSERT OR REPLACE INTO parts SELECT ${object.id}, value ->> 0, value ->> 1 FROM json_each(${arrived})
      WHERE EXISTS (SELECT 1 FROM objects WHERE id = ${object.id} AND state = 'pending')`,
  ]);
  const place = { key: keyFor(sender, object), multipart_id: object.multipart_id as string };
  const tickets = wanted.map(({ number, md5 }) => {
    const [start, end] = partRange(object.size, number);
    return issue({ action: "part", ...place, number, md5, size: end - start });
  });
  return { stored: false, tickets: await Promise.all(tickets) };
}

export async function completeMultipart(env: Env, sender: Sender, object: ObjectRow): Promise<void> {
  const key = keyFor(sender, object);
  const whole = (await env.BUCKET.head(key)) ?? (await assemble(env, key, object));
  if (whole?.etag === object.etag && whole.size === object.size) return markStored(env, object, [object]);
  await discardObject(env, key, object);
  if (!whole)
    throw new SluiceError("bytes_missing", "Storage has lost parts of the object; register it and send it again.");
  throw new SluiceError(
    "checksum_mismatch",
    "The parts do not give the declared ETag; hash the file and send it again.",
  );
}

async function assemble(env: Env, key: string, object: ObjectRow): Promise<R2Object | null> {
  const arrived = await partsOf(env, object);
  const absent =
    arrived.length < partCount(object.size) && arrived.filter((part, at) => part.partNumber === at + 1).length + 1;
  if (absent) throw notArrived(`Part ${absent}`);
  try {
    return await env.BUCKET.resumeMultipartUpload(key, object.multipart_id as string).complete(arrived);
  } catch (error) {
    // Completing twice is an error, and so is a lost reply.
    const whole = await env.BUCKET.head(key);
    if (whole || BEYOND_REPAIR.test(messageOf(error))) return whole;
    throw error;
  }
}

/** Removes an object, unless it is stored. The row goes first, so that nothing can come to rely on the bytes. */
export async function discardObject(env: Env, key: string, object: ObjectRow): Promise<void> {
  const [removed] = await batch(env, [
    sql`DELETE FROM objects WHERE id = ${object.id} AND state = 'pending'`,
    sql`DELETE FROM parts WHERE object_id = ${object.id}`,
  ]);
  if (removed?.meta.changes !== 1) return;
  await abandonParts(env, key, object);
  await env.BUCKET.delete(key);
}

/** An upload that cannot be aborted is already gone, or else R2 drops it after 7 days. */
export async function abandonParts(env: Env, key: string, { multipart_id }: ObjectRow): Promise<void> {
  if (multipart_id === null) return;
  await env.BUCKET.resumeMultipartUpload(key, multipart_id)
    .abort()
    .catch(() => {});
}
