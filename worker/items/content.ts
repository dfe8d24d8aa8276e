// One file as an HTTP reply.
import { sql } from "drizzle-orm";
import { SluiceError } from "../../contract/errors.ts";
import { nameOf } from "../../contract/paths.ts";
import { quote } from "../../contract/wording.ts";
import type { Collection } from "../catalog/collections.ts";
import { primaryOf } from "../db/replicas.ts";
import type { Env } from "../env.ts";
import { errorResponse } from "../http/failures.ts";
import { contentRange, parseRange, unsatisfiable } from "../http/range.ts";
import { LOCATION, type Located, locationOf } from "../storage/blobs.ts";
import { objectKey } from "../storage/keys.ts";
import { findItem, ITEM_COLUMNS, type ItemRow } from "./lookup.ts";
import type { Snapshot } from "./snapshot.ts";

type File = ItemRow & Located;

export async function serveContent(
  env: Env,
  request: Request,
  collection: Pick<Collection, "uuid">,
  snapshot: Snapshot,
  path: string,
): Promise<Response> {
  const locate = (from: Env): Promise<File> => findItem<File>(from, snapshot, path, sql`${ITEM_COLUMNS}, ${LOCATION}`);
  const file = await locate(env);
  if (file.sha256 === null) {
    throw new SluiceError("invalid_path", `${quote(file.path)} is a folder; name a file, or download the folder.`);
  }
  const etag = `"${file.sha256}"`;
  const headers = headersFor(file, etag);
  const cached = request.headers.get("If-None-Match");
  if (cached === "*" || cached?.includes(etag)) return new Response(null, { status: 304, headers });
  const current = (request.headers.get("If-Range") ?? etag) === etag;
  const range = current ? parseRange(request.headers.get("Range"), file.size) : null;
  if (range === "unsatisfiable") return errorResponse(...unsatisfiable(file.size));
  const { offset, length } = range ?? { offset: 0, length: file.size };
  if (range) headers.set("Content-Range", contentRange(range, file.size));
  headers.set("Content-Length", `${length}`);
  const init = { status: range ? 206 : 200, headers };
  if (length === 0 || request.method === "HEAD") return new Response(null, init);
  // The purge may move the bytes to another pack between the lookup and the read.
  const bytes =
    (await readBytes(env, collection, file, offset, length)) ??
    (await readBytes(env, collection, await locate(primaryOf(env)), offset, length));
  if (bytes) return new Response(bytes, init);
  const message = `The stored bytes of ${quote(nameOf(file.path))} are gone or damaged; run \`sluice verify\`, then upload it again.`;
  throw new SluiceError("object_missing", message);
}

async function readBytes(
  env: Env,
  collection: Pick<Collection, "uuid">,
  file: File,
  offset: number,
  length: number,
): Promise<ReadableStream | null> {
  const place = locationOf(file);
  const range = { offset: (place?.offset ?? 0) + offset, length };
  const object = place && (await env.BUCKET.get(objectKey(collection.uuid, place.object), { range }));
  if (object && object.size >= range.offset + length) return object.body;
  await object?.body.cancel();
  return null;
}

/** Whatever a file holds, a browser saves it and never runs it. */
function headersFor(file: File, etag: string): Headers {
  const escaped = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
  const name = encodeURIComponent(nameOf(file.spelling ?? file.path)).replace(/['()*]/g, escaped);
  return new Headers({
    "Content-Type": "application/octet-stream",
    "Content-Disposition": `attachment; filename*=UTF-8''${name}`,
    "Content-Security-Policy": "default-src 'none'; sandbox",
    "Cache-Control": "private, no-cache, no-transform",
    "Accept-Ranges": "bytes",
    "Last-Modified": new Date(file.updated_at).toUTCString(),
    ETag: etag,
  });
}
