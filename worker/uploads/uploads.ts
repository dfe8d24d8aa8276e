// The steps of an upload that reach beyond its session.
import { hasCode } from "../../contract/errors.ts";
import { asFolder, parsePath } from "../../contract/paths.ts";
import type {
  Claim,
  CommitReply,
  ManifestPage,
  Needed,
  OpenUpload,
  UploadStatus,
} from "../../contract/wire/uploads.ts";
import { quote } from "../../contract/wording.ts";
import { type Caller, requireRole } from "../auth/access.ts";
import type { Collection } from "../catalog/collections.ts";
import type { Change } from "../changes/change.ts";
import { writerOf } from "../changes/submit.ts";
import type { Env } from "../env.ts";
import { refuseMetadata } from "../links/upload.ts";
import { lacking } from "../storage/blobs.ts";
import { checkFileSize } from "./objects.ts";
import { sessionOf } from "./remote.ts";

export function openUpload(
  env: Env,
  caller: Caller,
  collection: Collection,
  request: OpenUpload,
): Promise<UploadStatus> {
  const { path, manifest, dry_run, ...options } = request;
  if (options.schema !== undefined) requireRole(caller, "admin", "change the schema");
  checkPage(env, caller, manifest);
  const id = crypto.randomUUID();
  const common = { collection_id: collection.id, author: caller.id, guest: caller.link && caller.id };
  const change: Change = {
    ...common,
    ...options,
    id,
    kind: "upload",
    target: asFolder(parsePath(path)),
    source: { session: id },
  };
  const sender = { ...common, collection_uuid: collection.uuid, upload_id: id };
  return sessionOf(env, id).open(sender, change, dry_run, manifest);
}

export function addPage(env: Env, caller: Caller, id: string, page: ManifestPage): Promise<UploadStatus> {
  checkPage(env, caller, page);
  return sessionOf(env, id).addPage(caller.id, page);
}

function checkPage(env: Env, caller: Caller, page: ManifestPage): void {
  if (caller.link) refuseMetadata(page);
  const largest = page.entries.reduce((a, b) => ((b.size ?? 0) > (a.size ?? 0) ? b : a), { path: "" });
  checkFileSize(env, largest.size ?? 0, `The file ${quote(largest.path)}`);
}

export async function claimFiles(env: Env, caller: Caller, id: string, claims: Claim[]): Promise<Needed> {
  const { sender, files } = await sessionOf(env, id).claim(caller.id, claims);
  const filled = files.filter((file) => file.size > 0);
  return { needed: (await lacking(env, sender, filled)).map((file) => file.index) };
}

export async function commitUpload(env: Env, caller: Caller, id: string): Promise<CommitReply> {
  const session = sessionOf(env, id);
  const change = await session.seal(caller.id);
  if (change === null) return { status: "pending" };
  if ("status" in change) return change;
  try {
    const outcome = await writerOf(env, change.collection_id).apply(change);
    if (outcome) await session.settle(change.id, outcome.result);
    return outcome?.result ?? { status: "pending" };
  } catch (error) {
    if (hasCode(error, "bytes_missing", "not_found")) await session.settle(change.id, null);
    throw error;
  }
}
