import * as v from "valibot";
import { compareKeys, endOf, isFolder } from "../../contract/paths.ts";
import { wholeNumber } from "../../contract/wire/common.ts";
import type { Collection } from "../catalog/collections.ts";
import { badCursor, decodeCursor, encodeCursor } from "../db/paging.ts";
import type { Env } from "../env.ts";
import { findItem, type ItemRow } from "./lookup.ts";
import { after } from "./rows.ts";
import { requireWhole, type Snapshot, snapshotOf } from "./snapshot.ts";

const Cursor = v.tuple([wholeNumber(0), wholeNumber(0), v.string()]);

/** Where a page of a folder's contents begins. For a file, the range is that file alone. */
export interface Position {
  snapshot: Snapshot;
  item: ItemRow;
  from: string;
  to: string;
}

/** A cursor stays on the revision at which its list began. */
export async function positionOf(
  env: Env,
  collection: Collection,
  { path, version, cursor }: { path: string; version?: number; cursor?: string },
): Promise<Position> {
  if (cursor === undefined) return startOf(env, await snapshotOf(env, collection, version), path);
  const [collection_id, revision, from] = decodeCursor(Cursor, cursor);
  if (collection_id !== collection.id) throw badCursor();
  await requireWhole(env, collection, revision);
  const start = await startOf(env, { collection_id, revision }, path);
  if (compareKeys(from, start.from) < 0 || compareKeys(from, start.to) >= 0) throw badCursor();
  return { ...start, from };
}

async function startOf(env: Env, snapshot: Snapshot, path: string): Promise<Position> {
  return startAt(snapshot, await findItem(env, snapshot, path));
}

export function startAt(snapshot: Snapshot, item: ItemRow): Position {
  const key = item.path;
  return { snapshot, item, ...(isFolder(key) ? { from: after(key), to: endOf(key) } : { from: key, to: after(key) }) };
}

export function cursorAt({ collection_id, revision }: Snapshot, key: string): string {
  return encodeCursor([collection_id, revision, key]);
}
