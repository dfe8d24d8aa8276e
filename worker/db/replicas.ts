// Reads may be served by a replica of D1, if their caller says how recent it must be.
import { BOOKMARK_HEADER, LATEST } from "../../contract/bookmark.ts";
import type { Env } from "../env.ts";

const BOOKMARK = /^[0-9a-f]{8}(?:-[0-9a-f]{8}){2}-[0-9a-f]{32}$/;

const primaries = new WeakMap<Env, Env>();

/** A request with no bookmark reads the primary, so a script that knows nothing of this never sees the past. */
export async function onReplica(env: Env, request: Request, read: (env: Env) => Promise<Response>): Promise<Response> {
  const given = request.headers.get(BOOKMARK_HEADER);
  if (given === null) return read(env);
  const session = env.DB.withSession(BOOKMARK.test(given) ? given : LATEST);
  // A session has `prepare` and `batch`, which are all that is used.
  const replicated = { ...env, DB: session as unknown as D1Database };
  primaries.set(replicated, env);
  const response = await read(replicated);
  const bookmark = session.getBookmark();
  if (bookmark) response.headers.set(BOOKMARK_HEADER, bookmark);
  return response;
}

export function primaryOf(env: Env): Env {
  return primaries.get(env) ?? env;
}
