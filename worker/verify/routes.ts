import * as v from "valibot";
import { VerifyPage, VerifyRequest } from "../../contract/wire/verify.ts";
import { C, type Collection, openCollection } from "../catalog/collections.ts";
import { decodeCursor, encodeCursor } from "../db/paging.ts";
import type { Env } from "../env.ts";
import { type Route, route } from "../http/route.ts";
import { checkFiles } from "./files.ts";
import { checkObjects, takeHashes } from "./objects.ts";

const Cursor = v.tuple([v.picklist(["objects", "files"]), v.string(), v.number()]);
const NOTHING = { objects_checked: 0, bytes_hashed: 0, files_checked: 0, damaged: [], to_hash: [] };

/** First all objects are checked, and then the files are named that are left without a sound copy. */
async function verifyPage(env: Env, collection: Collection, request: VerifyRequest): Promise<VerifyPage> {
  const [phase, key, number] = request.cursor ? decodeCursor(Cursor, request.cursor) : ["objects", "", 0];
  await takeHashes(env, collection, request.hashes);
  if (phase === "files") {
    const { last, ...found } = await checkFiles(env, collection, [key, number]);
    return { ...NOTHING, ...found, next_cursor: last ? encodeCursor(["files", ...last]) : null };
  }
  const { last, ...found } = await checkObjects(env, collection, [key, number], request.deep);
  return { ...NOTHING, ...found, next_cursor: encodeCursor(last ? ["objects", ...last] : ["files", "", 0]) };
}

export const verifyRoutes: Route[] = [
  route({
    route: `POST ${C}/verify`,
    access: "admin",
    summary: "Checks one page of the collection against the bucket, and names damaged files",
    body: VerifyRequest,
    reply: VerifyPage,
    handle: async (call) => verifyPage(call.env, await openCollection(call), call.body),
  }),
];
