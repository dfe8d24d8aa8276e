import { SluiceError } from "../../contract/errors.ts";
import { LIMITS } from "../../contract/limits.ts";
import { depthOf, isFolder } from "../../contract/paths.ts";
import type { Page } from "../../contract/wire/common.ts";
import type { ItemInfo, ListQuery } from "../../contract/wire/items.ts";
import { quote } from "../../contract/wording.ts";
import type { Collection } from "../catalog/collections.ts";
import type { Env } from "../env.ts";
import { ITEM_COLUMNS, ITEM_WEIGHT, type ItemRow, itemInfo } from "./lookup.ts";
import { cursorAt, type Position, positionOf } from "./position.ts";
import { type Scanned, scanRows } from "./rows.ts";

export async function listItems(env: Env, collection: Collection, query: ListQuery): Promise<Page<ItemInfo>> {
  const position = await positionOf(env, collection, query);
  const { snapshot, item } = position;
  if (!isFolder(item.path)) {
    const message = `${quote(item.path)} is a file and holds no items; list a folder, or get this item.`;
    throw new SluiceError("invalid_path", message, { path: item.path });
  }
  const { rows, next } = await scanListing(env, position, query);
  return { items: rows.map(itemInfo), next_cursor: next && cursorAt(snapshot, next) };
}

export function scanListing(
  env: Env,
  { snapshot, item, from, to }: Position,
  query: Omit<ListQuery, "version">,
): Promise<Scanned<ItemRow>> {
  return scanRows<ItemRow>(env, snapshot, {
    from,
    to,
    limit: query.page_size,
    columns: ITEM_COLUMNS,
    weight: ITEM_WEIGHT,
    deepest: depthOf(item.path) + 1 + (query.recursive ? (query.max_depth ?? LIMITS.path_depth) : 0),
    filesOnly: !query.include_dirs,
  });
}
