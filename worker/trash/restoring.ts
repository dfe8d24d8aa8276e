// A restore is a change whose entries are rows of the trash. It passes the gate like an upload.
import { sql } from "drizzle-orm";
import { NotFoundError, SluiceError } from "../../contract/errors.ts";
import { asFolder, below, isFolder, keyOf, nameOf, parsePath, pathProblem } from "../../contract/paths.ts";
import { counted, quote } from "../../contract/wording.ts";
import type { Entry, EntrySource, RestoreWish, Restoring } from "../changes/change.ts";
import { decodeCursor } from "../db/paging.ts";
import { allRows, firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { after, rangeOf } from "../items/rows.ts";
import type { Snapshot } from "../items/snapshot.ts";
import { DAY } from "../time.ts";
import { EntryId, IN_TRASH, listTrash, unexpired } from "./items.ts";
import { trashPeriod } from "./period.ts";

/** Even with the longest paths, this many rows are a few megabytes. */
const ROWS_AT_ONCE = 2000;
const PAGES_SEARCHED = 20;

interface Row {
  path: string;
  spelling: string | null;
  rev_from: number;
  size: number;
  sha256: string | null;
  etag: string | null;
}

/** Finds what a wish means now. Throws `not_found`. */
export async function findRestorable(env: Env, head: Snapshot, wish: RestoreWish): Promise<Restoring> {
  const { collection_id } = head;
  const id = "id" in wish ? parseId(wish.id) : await latestAt(env, head, wish.path);
  if (!id) throw await notInTrash(env, head, wish);
  const [revision, key] = id;
  const [from, to] = rangeOf(key);
  const first = await firstRow<Row>(
    env,
    sql`SELECT i.path, i.spelling FROM revisions r
      CROSS JOIN items i INDEXED BY items_ended ON i.collection_id = ${collection_id} AND i.rev_to = r.revision
      WHERE r.revision = ${revision} AND ${unexpired(env, collection_id)}
        AND i.path >= ${from} AND i.path < ${to} AND ${IN_TRASH}
      ORDER BY i.path LIMIT 1`,
  );
  if (!first) throw await notInTrash(env, head, wish);
  const spelled = first.spelling ?? first.path;
  const was = spelled.slice(0, spelled.length - below(spelled, key).length);
  return { revision, key, to: wish.to === undefined ? was : destinationOf(was, parsePath(wish.to)) };
}

function parseId(id: string): EntryId | undefined {
  try {
    const parsed = decodeCursor(EntryId, id);
    return parsed[1].startsWith("/") ? parsed : undefined;
  } catch {
    return undefined;
  }
}

/** What the latest change that touched a path took from it: the item itself, or things in it. */
async function latestAt(env: Env, head: Snapshot, path: string): Promise<EntryId | undefined> {
  const id = await newestEntry(env, head, path).then((entry) => entry && parseId(entry.id));
  const key = keyOf(parsePath(path));
  return id && [id[0], id[1] === key ? key : asFolder(key)];
}

async function newestEntry(
  env: Env,
  { collection_id, revision }: Snapshot,
  path: string,
): Promise<{ id: string; item_uri: string } | undefined> {
  let cursor: string | undefined;
  for (let pages = 0; pages < PAGES_SEARCHED; pages++) {
    const query = { path, cursor, recursive: false, page_size: 1 };
    const { items, next_cursor } = await listTrash(env, { id: collection_id, head: revision }, query);
    if (items[0] || next_cursor === null) return items[0];
    cursor = next_cursor;
  }
  return undefined;
}

async function notInTrash(env: Env, head: Snapshot, wish: RestoreWish): Promise<NotFoundError> {
  const newest = await newestEntry(env, head, "/");
  const wanted = "id" in wish ? `no entry ${quote(wish.id)}` : `nothing from ${quote(wish.path)}`;
  const kept = `It keeps things for ${counted(trashPeriod(env) / DAY, "day")} or until they are restored`;
  const there = newest ? `its newest entry is ${quote(newest.item_uri)}; list it to see the rest` : "it is empty";
  return new NotFoundError(`The trash has ${wanted}. ${kept}, and ${there}.`, { kind: "trash_entry" });
}

function destinationOf(was: string, typed: string): string {
  if (isFolder(was)) return asFolder(typed);
  return isFolder(typed) ? typed + nameOf(was) : typed;
}

export function trashSource(env: Env, collectionId: number, { revision, key, to }: Restoring): EntrySource {
  const [start, end] = rangeOf(key);
  return async (reading, wanted) => {
    const from = reading.key.startsWith(keyOf(to)) ? after(key + below(reading.key, to)) : start;
    const limit = Math.min(wanted, ROWS_AT_ONCE);
    const rows = await allRows<Row>(
      env,
      sql`SELECT path, spelling, rev_from, size, sha256, etag FROM items INDEXED BY items_ended
        WHERE collection_id = ${collectionId} AND rev_to = ${revision} AND path >= ${from} AND path < ${end}
          AND ended != 'revised'
        ORDER BY path LIMIT ${limit + 1}`,
    );
    const entries = rows.slice(0, limit).map((row) => entryOf(row, to + below(row.spelling ?? row.path, key)));
    return { entries, more: rows.length > limit };
  };
}

function entryOf({ path, rev_from, size, sha256, etag }: Row, destination: string): Entry {
  const problem = pathProblem(destination.slice(1));
  if (problem) throw new SluiceError("invalid_path", `The restored path ${quote(destination)} ${problem}.`);
  const content = sha256 === null ? { size: 0 } : { size, sha256, etag: etag ?? undefined };
  return { path: destination.slice(1), ...content, origin: [path, rev_from] };
}
