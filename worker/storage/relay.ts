// Carries bytes between a ticket's holder and R2, checking what R2 would check on a presigned URL.
import { toHex } from "../../contract/encoding.ts";
import { messageOf, SluiceError } from "../../contract/errors.ts";
import { bearerOf } from "../auth/authenticate.ts";
import { readClaims } from "../auth/signing.ts";
import type { Env } from "../env.ts";
import { errorResponse } from "../http/failures.ts";
import { contentRange, parseRange, unsatisfiable } from "../http/range.ts";
import { declaredLength, digesting } from "./streams.ts";
import type { Permit } from "./tickets.ts";

const BAD_DIGEST = /\(10037\)/;
const NO_SUCH_UPLOAD = /\(10024\)/;

async function permitOf(env: Env, request: Request): Promise<Permit> {
  const permit = await readClaims<Permit>(env, "ticket", bearerOf(request) ?? "");
  if (permit && (permit.action === "read") === (request.method !== "PUT")) return permit;
  throw new SluiceError("invalid_ticket", "The ticket has expired or is not for this request; ask for a new one.");
}

export async function relayRead(env: Env, request: Request): Promise<Response> {
  const { key } = await permitOf(env, request);
  const size = (await env.BUCKET.head(key))?.size;
  const range = parseRange(request.headers.get("Range"), size ?? 0);
  if (size !== undefined && range === "unsatisfiable") return errorResponse(...unsatisfiable(size));
  const part = typeof range === "object" && range ? range : undefined;
  const object = size === undefined ? null : await env.BUCKET.get(key, { range: part });
  if (!object) throw new SluiceError("not_found", "The object is not stored; ask where the file lies now.");
  const headers = new Headers({
    "Content-Type": "application/octet-stream",
    "Cache-Control": "no-store, no-transform",
  });
  if (part) headers.set("Content-Range", contentRange(part, object.size));
  return new Response(object.body, { status: part ? 206 : 200, headers });
}

export async function relayWrite(env: Env, request: Request): Promise<Response> {
  const permit = (await permitOf(env, request)) as Exclude<Permit, { action: "read" }>;
  const size = declaredLength(request);
  if (size !== permit.size || !request.body) {
    throw new SluiceError(
      "size_mismatch",
      `The ticket is for ${permit.size} bytes, not ${size}; send what was declared.`,
    );
  }
  try {
    const etag =
      permit.action === "put"
        ? (await env.BUCKET.put(permit.key, request.body, { sha256: permit.sha256 })).etag
        : await writePart(env, permit, request.body);
    return Response.json({ etag }, { headers: { ETag: `"${etag}"` } });
  } catch (error) {
    if (BAD_DIGEST.test(messageOf(error))) throw wrongBytes();
    if (!NO_SUCH_UPLOAD.test(messageOf(error))) throw error;
    throw new SluiceError("not_found", "The object takes no more parts; ask for its state again.");
  }
}

/** The binding cannot check a part. A wrong one is stored but its ETag is withheld, and the final ETag would tell. */
async function writePart(env: Env, permit: Extract<Permit, { action: "part" }>, body: ReadableStream): Promise<string> {
  const upload = env.BUCKET.resumeMultipartUpload(permit.key, permit.multipart_id);
  const [part, md5] = await digesting(body, permit.size, "MD5", (bytes) => upload.uploadPart(permit.number, bytes));
  if (toHex(md5) !== permit.md5) throw wrongBytes();
  return part.etag;
}

function wrongBytes(): SluiceError {
  return new SluiceError("checksum_mismatch", "The bytes differ from their declared checksum; send them again.");
}
