import { sql } from "drizzle-orm";
import { isFolder, parentOf } from "../../contract/paths.ts";
import type { DownloadEntry, DownloadPage, DownloadRequest } from "../../contract/wire/items.ts";
import type { Collection } from "../catalog/collections.ts";
import type { Env } from "../env.ts";
import { LOCATION, type Located, locationOf } from "../storage/blobs.ts";
import type { ItemRow } from "./lookup.ts";
import { cursorAt, positionOf } from "./position.ts";
import { scanRows } from "./rows.ts";

type Row = Pick<ItemRow, "path" | "spelling" | "size" | "sha256"> & Located;

/** One page of what a download must fetch, and from where. */
export async function planDownload(env: Env, collection: Collection, request: DownloadRequest): Promise<DownloadPage> {
  const { snapshot, item, from, to } = await positionOf(env, collection, request);
  const columns = sql`i.path, i.spelling, i.size, i.sha256, ${LOCATION}`;
  const { rows, next } = await scanRows<Row>(env, snapshot, { from, to, limit: request.page_size, columns });
  const item_uri = item.spelling ?? item.path;
  const folder = isFolder(item_uri) ? item_uri : parentOf(item_uri);
  const entryOf = (row: Row): DownloadEntry => {
    const path = (row.spelling ?? row.path).slice(folder.length);
    return row.sha256 === null ? { path } : { path, size: row.size, sha256: row.sha256, ...locationOf(row) };
  };
  return {
    item_uri,
    total_files: item.file_count ?? 1,
    total_size: item.size,
    items: rows.map(entryOf),
    cursor: cursorAt(snapshot, from),
    next_cursor: next && cursorAt(snapshot, next),
  };
}
