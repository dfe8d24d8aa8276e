// What a share link reads. Its holder's "/" is the shared folder, or a folder that holds just the shared file.
// No path above that, and no place in storage, is ever in a reply or a cursor.
import { sql } from "drizzle-orm";
import * as v from "valibot";
import { hasCode, SluiceError } from "../../contract/errors.ts";
import { below, candidateKeys, compareKeys, isFolder, keyOf, parentOf } from "../../contract/paths.ts";
import type { Page } from "../../contract/wire/common.ts";
import type { DownloadEntry, DownloadPage, ItemInfo, ListQuery } from "../../contract/wire/items.ts";
import { quote } from "../../contract/wording.ts";
import type { Collection } from "../catalog/collections.ts";
import { badCursor, decodeCursor, encodeCursor } from "../db/paging.ts";
import type { Env } from "../env.ts";
import { scanListing } from "../items/listing.ts";
import { ITEM_COLUMNS, type ItemRow, itemInfo, noSuchItem } from "../items/lookup.ts";
import { type Position, startAt } from "../items/position.ts";
import { findRows, scanRows } from "../items/rows.ts";
import { requireWhole, type Snapshot } from "../items/snapshot.ts";
import { collectionOf, deadLink } from "./holder.ts";
import type { Link } from "./tables.ts";

export class Share {
  readonly collection: Collection;
  readonly snapshot: Snapshot;
  readonly #env: Env;
  readonly #shared: string;
  /** The key of the holder's "/". */
  readonly #top: string;

  constructor(env: Env, link: Link, collection: Collection) {
    this.collection = collection;
    this.snapshot = { collection_id: collection.id, revision: link.revision as number };
    this.#env = env;
    this.#shared = keyOf(link.path);
    this.#top = isFolder(link.path) ? this.#shared : parentOf(this.#shared);
  }

  static async open(env: Env, link: Link): Promise<Share> {
    const share = new Share(env, link, await collectionOf(env, link));
    await requireWhole(env, share.collection, share.snapshot.revision).catch((error: unknown) => {
      throw hasCode(error, "invalid_cursor") ? deadLink("is older than what the server keeps") : error;
    });
    return share;
  }

  /** For a shared file, "/" means the file. */
  async find(typed: string): Promise<ItemRow> {
    const keys = candidateKeys(typed)
      .map((key) => (key === "/" ? this.#shared : this.#top + key.slice(1)))
      .filter((key) => this.#top === this.#shared || key === this.#shared);
    const rows = await findRows<ItemRow>(this.#env, this.snapshot, keys, ITEM_COLUMNS);
    const [row] = rows.sort((a, b) => keys.indexOf(a.path) - keys.indexOf(b.path));
    if (!row) throw noSuchItem(typed);
    return row;
  }

  async findFile(typed: string): Promise<ItemRow> {
    const row = await this.find(typed);
    if (!isFolder(row.path)) return row;
    throw new SluiceError("invalid_path", `${quote(typed)} is a folder; name a file, or download the folder.`);
  }

  infoOf(row: ItemRow): ItemInfo {
    return itemInfo({ ...row, spelling: this.#seen(row.spelling ?? row.path) });
  }

  async list(query: Omit<ListQuery, "version">): Promise<Page<ItemInfo>> {
    const position = await this.#positionOf(query);
    if (!isFolder(position.item.path)) return { items: [this.infoOf(position.item)], next_cursor: null };
    const { rows, next } = await scanListing(this.#env, position, query);
    return { items: rows.map((row) => this.infoOf(row)), next_cursor: next && this.#cursorAt(next) };
  }

  async planDownload(request: { path: string; cursor?: string; page_size: number }): Promise<DownloadPage> {
    const { item, from, to } = await this.#positionOf(request);
    const scan = { from, to, limit: request.page_size, columns: sql`i.path, i.spelling, i.size, i.sha256` };
    const { rows, next } = await scanRows<ItemRow>(this.#env, this.snapshot, scan);
    const folder = isFolder(item.path) ? item.path : parentOf(item.path);
    const entryOf = (row: ItemRow): DownloadEntry => {
      const path = below(row.spelling ?? row.path, folder);
      return row.sha256 === null
        ? { path }
        : { path, size: row.size, sha256: row.sha256, object: this.#seen(row.path), offset: 0 };
    };
    return {
      item_uri: this.#seen(item.spelling ?? item.path),
      total_files: item.file_count ?? 1,
      total_size: item.size,
      items: rows.map(entryOf),
      cursor: this.#cursorAt(from),
      next_cursor: next && this.#cursorAt(next),
    };
  }

  #seen(path: string): string {
    return `/${below(path, this.#top)}`;
  }

  #cursorAt(key: string): string {
    return encodeCursor(key.slice(this.#top.length));
  }

  async #positionOf({ path, cursor }: { path: string; cursor?: string }): Promise<Position> {
    const start = startAt(this.snapshot, await this.find(path));
    const from = cursor === undefined ? start.from : this.#top + decodeCursor(v.string(), cursor);
    if (compareKeys(from, start.from) < 0 || compareKeys(from, start.to) >= 0) throw badCursor();
    return { ...start, from };
  }
}
