// One file in one request, for curl. It passes the same gate and writer as any upload.
import { toHex } from "../../contract/encoding.ts";
import { hasCode, limitExceeded, SluiceError } from "../../contract/errors.ts";
import { LIMITS } from "../../contract/limits.ts";
import { isFolder, nameOf, parentOf, parsePath } from "../../contract/paths.ts";
import { EMPTY_SHA256 } from "../../contract/storage.ts";
import type { ItemInfo } from "../../contract/wire/items.ts";
import type { PutQuery } from "../../contract/wire/uploads.ts";
import { quote } from "../../contract/wording.ts";
import type { Collection } from "../catalog/collections.ts";
import { type Change, type Entry, inlineSource, type Outcome } from "../changes/change.ts";
import { commitOrRefuse, requirePassed } from "../changes/submit.ts";
import type { Env } from "../env.ts";
import { findItem, itemInfo } from "../items/lookup.ts";
import { lacking } from "../storage/blobs.ts";
import { discardObject } from "../storage/multipart.ts";
import { keyFor, markStored, type ObjectRow, registerObject, type Sender } from "../storage/objects.ts";
import { declaredLength, digesting } from "../storage/streams.ts";
import { type Rehearsal, rehearse } from "./rehearsal.ts";

const REFUSED = "The file would break the collection's rules";
/** To pass over one of these would overwrite a file against its sender's wish. */
const UNHEEDED = ["Content-Range", "If-Match", "If-None-Match", "If-Unmodified-Since"];

export async function putFile(
  env: Env,
  request: Request,
  collection: Collection,
  blank: Change,
  { path: typed, sha256: expected, metadata, ...options }: PutQuery,
): Promise<ItemInfo> {
  const path = parsePath(typed);
  if (isFolder(path))
    throw new SluiceError("invalid_path", `The path ${quote(typed)} is a folder; add the file's name.`);
  const unheeded = UNHEEDED.find((name) => request.headers.has(name));
  if (unheeded) {
    const fix = "a PUT stores the whole body whatever is there, so leave the header out";
    throw new SluiceError("invalid_request", `${unheeded} is not supported; ${fix}.`);
  }
  const size = declaredLength(request);
  if (size > LIMITS.put_bytes) throw limitExceeded("put_bytes", "The file", "send it with `sluice upload`");
  const change = { ...blank, ...options, target: parentOf(path) };
  const entry: Entry = { path: nameOf(path), size, metadata: metadata && JSON.stringify(metadata) };
  let rehearsal: Rehearsal | undefined;
  while (!rehearsal?.result) rehearsal = await rehearse(env, change, inlineSource([entry]), rehearsal);
  requirePassed(rehearsal.result, REFUSED);

  const sender = {
    collection_id: collection.id,
    collection_uuid: collection.uuid,
    author: change.author,
    upload_id: null,
  };
  const object = size > 0 && request.body ? await receive(env, sender, request.body, size) : undefined;
  const content = { size, sha256: object?.sha256 ?? EMPTY_SHA256 };
  const commit = (attempt: number): Promise<Outcome> => {
    // The bytes are part of the request, so other bytes under the same Idempotency-Key are another change.
    const id = `${change.id} ${content.sha256} ${attempt}`;
    return commitOrRefuse(env, { ...change, id, source: { entries: [{ ...entry, ...content }] } }, REFUSED);
  };
  try {
    requireChecksum(content.sha256, expected);
    if (object && (await lacking(env, sender, [content])).length > 0) await markStored(env, object, [content]);
    const { revision } = await commit(1).catch(async (error: unknown) => {
      // The purge has taken the stored copy since it was found, so these bytes are needed after all.
      if (!object || !hasCode(error, "bytes_missing")) throw error;
      await markStored(env, object, [content]);
      return commit(2);
    });
    return itemInfo(await findItem(env, { collection_id: collection.id, revision }, path));
  } finally {
    if (object) await discardObject(env, keyFor(sender, object), object);
  }
}

async function receive(env: Env, sender: Sender, body: ReadableStream, size: number): Promise<ObjectRow> {
  const object = await registerObject(env, sender, { kind: "single", size, sha256: "" });
  const [, digest] = await digesting(body, size, "SHA-256", (bytes) => env.BUCKET.put(keyFor(sender, object), bytes));
  return { ...object, sha256: toHex(digest) };
}

function requireChecksum(sha256: string, expected: string = sha256): void {
  if (sha256 === expected) return;
  const message = `The bytes have the SHA-256 ${sha256}, not the one given; send them again.`;
  throw new SluiceError("checksum_mismatch", message);
}
