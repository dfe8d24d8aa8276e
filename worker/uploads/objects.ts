// The objects that an upload sends.
import { limitExceeded, SluiceError } from "../../contract/errors.ts";
import { LIMITS } from "../../contract/limits.ts";
import type { ObjectRequest, ObjectStatus, Slice } from "../../contract/wire/uploads.ts";
import type { Env } from "../env.ts";
import { completeMultipart, openMultipart, partsOf } from "../storage/multipart.ts";
import { completePack, completeSingle, findObject, keyFor, registerObject, type Sender } from "../storage/objects.ts";
import { type IssueTicket, presigns } from "../storage/tickets.ts";

export function checkFileSize(env: Env, size: number, subject: string): void {
  if (size > LIMITS.file_bytes) throw limitExceeded("file_bytes", subject, "split it");
  if (size > LIMITS.relayed_file_bytes && !presigns(env)) {
    throw limitExceeded("relayed_file_bytes", subject, "split it, or give the server an R2 key for presigned URLs");
  }
}

/** Each call makes a new pack or single object, so no key is written by two that race. An unused one is collected. */
export async function openObject(
  env: Env,
  sender: Sender,
  request: ObjectRequest,
  issue: IssueTicket,
): Promise<ObjectStatus> {
  if (request.kind === "multipart") {
    checkFileSize(env, request.size, "The object");
    const object = await openMultipart(env, sender, request);
    return { id: object.id, parts_done: (await partsOf(env, object)).map((part) => part.partNumber) };
  }
  const { id, size, sha256 } = await registerObject(env, sender, request);
  return { id, ticket: await issue({ action: "put", key: keyFor(sender, { id }), size, sha256 }) };
}

export async function completeObject(env: Env, sender: Sender, id: string, slices?: Slice[]): Promise<void> {
  const object = await findObject(env, sender, id);
  if (object.state === "stored") return;
  if (object.kind === "multipart") return completeMultipart(env, sender, object);
  if (object.kind === "single") return completeSingle(env, sender, object);
  if (!slices) throw new SluiceError("invalid_request", 'The field "slices" is required for a pack; add it.');
  return completePack(env, sender, object, slices);
}
