import { type SQL, sql } from "drizzle-orm";
import { NotFoundError } from "../../contract/errors.ts";
import { candidateKeys, isFolder, nameOf, withoutSlash } from "../../contract/paths.ts";
import type { ItemInfo } from "../../contract/wire/items.ts";
import { quote } from "../../contract/wording.ts";
import type { Env } from "../env.ts";
import { isoTime } from "../time.ts";
import { findRows } from "./rows.ts";
import type { Snapshot } from "./snapshot.ts";

export interface ItemRow {
  path: string;
  spelling: string | null;
  uuid: string;
  size: number;
  sha256: string | null;
  child_count: number | null;
  file_count: number | null;
  updated_at: number;
  metadata: string | null;
  fields: string | null;
}

export const ITEM_COLUMNS: SQL = sql`i.path, i.spelling, i.uuid, i.size, i.sha256, i.child_count, i.file_count,
  i.updated_at, i.metadata, i.fields`;
export const ITEM_WEIGHT: SQL = sql`ifnull(octet_length(i.metadata), 0) + ifnull(octet_length(i.fields), 0)`;

/** The item that a typed path means. Throws `not_found`. */
export async function findItem<Row extends ItemRow = ItemRow>(
  env: Env,
  snapshot: Snapshot,
  typed: string,
  columns: SQL = ITEM_COLUMNS,
): Promise<Row> {
  const keys = candidateKeys(typed);
  const rows = await findRows<Row>(env, snapshot, keys, columns);
  const [row] = rows.sort((a, b) => keys.indexOf(a.path) - keys.indexOf(b.path));
  if (!row) throw noSuchItem(typed);
  return row;
}

export function noSuchItem(path: string): NotFoundError {
  const message = `There is no item ${quote(path)}; list the folder above it to see what is there.`;
  return new NotFoundError(message, { kind: "item", path });
}

export function itemInfo(row: ItemRow): ItemInfo {
  const item_uri = row.spelling ?? row.path;
  const is_folder = isFolder(item_uri);
  return {
    name: item_uri === "/" ? "" : withoutSlash(nameOf(item_uri)),
    item_uri,
    uuid: row.uuid,
    file_size: is_folder ? 0 : row.size,
    is_folder,
    has_children: Boolean(row.child_count),
    status: "SUCCEEDED",
    metadata: { ...JSON.parse(row.metadata ?? "{}"), ...JSON.parse(row.fields ?? "{}") },
    sha256: row.sha256,
    updated_at: isoTime(row.updated_at),
    file_count: row.file_count ?? 1,
    size_bytes: row.size,
  };
}
