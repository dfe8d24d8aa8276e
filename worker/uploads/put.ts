// One file in one request, for curl. It passes the same gate and writer as any upload.
import { toHex } from "../../contract/encoding.ts";
import { limitExceeded, SluiceError } from "../../contract/errors.ts";
import { LIMITS } from "../../contract/limits.ts";
import { isFolder, nameOf, parentOf, parsePath } from "../../contract/paths.ts";
import { EMPTY_SHA256 } from "../../contract/storage.ts";
import type { ItemInfo } from "../../contract/wire/items.ts";
import type { PutQuery } from "../../contract/wire/uploads.ts";
import { quote } from "../../contract/wording.ts";
import type { Collection } from "../catalog/collections.ts";
import { type Change, type Entry, inlineSource } from "../changes/change.ts";
import { commitOrRefuse, requirePassed } from "../changes/submit.ts";
import type { Env } from "../env.ts";
import { findItem, itemInfo } from "../items/lookup.ts";
import { lacking } from "../storage/blobs.ts";
import { discardObject } from "../storage/multipart.ts";
import { keyFor, markStored, registerObject, type Sender } from "../storage/objects.ts";
import { declaredLength, digesting } from "../storage/streams.ts";
import { type Rehearsal, rehearse } from "./rehearsal.ts";

const REFUSED = "The file would break the collection's rules";

export async function putFile(
  env: Env,
  request: Request,
  collection: Collection,
  blank: Change,
  { path: typed, sha256: expected, ...options }: PutQuery,
): Promise<ItemInfo> {
  const path = parsePath(typed);
  if (isFolder(path))
    throw new SluiceError("invalid_path", `The path ${quote(typed)} is a folder; add the file's name.`);
  const size = declaredLength(request);
  if (size > LIMITS.put_bytes) throw limitExceeded("put_bytes", "The file", "send it with `sluice upload`");
  const change = { ...blank, ...options, target: parentOf(path) };
  const entry: Entry = { path: nameOf(path), size };
  let rehearsal: Rehearsal | undefined;
  while (!rehearsal?.result) rehearsal = await rehearse(env, change, inlineSource([entry]), rehearsal);
  requirePassed(rehearsal.result, REFUSED);

  const sender = {
    collection_id: collection.id,
    collection_uuid: collection.uuid,
    author: change.author,
    upload_id: null,
  };
  const sha256 = await storeBytes(env, sender, size > 0 ? request.body : null, size, expected);
  // The bytes are part of the request, so other bytes under the same Idempotency-Key are another change.
  const filled = { ...change, id: `${change.id} ${sha256}`, source: { entries: [{ ...entry, sha256 }] } };
  const { revision } = await commitOrRefuse(env, filled, REFUSED);
  return itemInfo(await findItem(env, { collection_id: collection.id, revision }, path));
}

async function storeBytes(
  env: Env,
  sender: Sender,
  body: ReadableStream | null,
  size: number,
  expected: string | undefined,
): Promise<string> {
  const verified = (sha256: string): string => {
    if ((expected ?? sha256) === sha256) return sha256;
    throw new SluiceError(
      "checksum_mismatch",
      `The bytes have the SHA-256 ${sha256}, not the one given; send them again.`,
    );
  };
  if (!body) return verified(EMPTY_SHA256);
  const object = await registerObject(env, sender, { kind: "single", size, sha256: "" });
  const key = keyFor(sender, object);
  const [, digest] = await digesting(body, size, "SHA-256", (bytes) => env.BUCKET.put(key, bytes));
  const content = { size, sha256: toHex(digest) };
  const wanted = (expected ?? content.sha256) === content.sha256 && (await lacking(env, sender, [content])).length > 0;
  await (wanted ? markStored(env, { ...object, ...content }, [content]) : discardObject(env, key, object));
  return verified(content.sha256);
}
