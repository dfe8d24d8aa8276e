import { hasCode, messageOf, SluiceError } from "../contract/errors.ts";
import { candidateKeys, depthOf, isFolder, keyOf } from "../contract/paths.ts";
import type { Filter } from "../contract/query/filter.ts";
import type { Metadata, Page, Ticket } from "../contract/wire/common.ts";
import type { TrashedItem } from "../contract/wire/history.ts";
import type { ItemInfo } from "../contract/wire/items.ts";
import { printable, quote } from "../contract/wording.ts";
import type { Query } from "./api.ts";
import { streamContent } from "./content.ts";
import { type DownloadOptions, type DownloadResult, download } from "./download.ts";
import { handleOf, type Tree } from "./handle.ts";
import { type CallOptions, type PageOptions, type ReadOptions, refuseCamelCase } from "./options.ts";
import { collect, iterate, pagesOf } from "./paging.ts";

export interface ListOptions extends PageOptions, ReadOptions {}

export interface WalkOptions extends ListOptions {
  /** The deepest level yielded. Direct children have depth 0. */
  max_depth?: number | null;
  /** False yields each folder after what it holds. */
  topdown?: boolean;
  include_dirs?: boolean;
}

export interface SearchOptions extends ListOptions {
  /** In the query language of records. */
  filter?: Filter;
  /** The folder to look in, at any depth. */
  path?: string;
  /** A shell wildcard for the item's own name, such as "*.json". */
  name?: string;
  /** By default in order of `item_uri`. */
  sort?: { field: string; ascending?: boolean }[];
  limit?: number;
  skip?: number;
}

export class Item extends handleOf<ItemInfo>() {
  readonly #tree: Tree;

  constructor(tree: Tree, info: ItemInfo) {
    super(info);
    this.#tree = tree;
  }

  #treeAt({ version = this.#tree.version }: ReadOptions): Tree {
    return { ...this.#tree, version };
  }

  /** A folder's contents go into `destination`; a file becomes `destination/name`. Needs Node. */
  download(destination: string, options: DownloadOptions = {}): Promise<DownloadResult> {
    return download(this.#treeAt(options), this.item_uri, destination, options);
  }

  /** The file's bytes. The stream fails at its end if they do not match their checksum. */
  stream(options: ReadOptions = {}): ReadableStream<Uint8Array> {
    return streamContent(this.#treeAt(options), this.item_uri, options.signal);
  }

  /** An address at which anyone can fetch this file, as it is now, for 15 minutes. */
  async url(options: ReadOptions = {}): Promise<string> {
    const { api, route, version } = this.#treeAt(options);
    const request = { query: { path: this.item_uri, version }, signal: options.signal };
    return (await api.json<Ticket>(`GET ${route}/content/ticket`, request)).url;
  }

  /** Unlike a stream, this can start again if the bytes were damaged on the way. */
  bytes(options?: ReadOptions): Promise<Uint8Array> {
    return this.#bytes(options).catch((error: unknown) =>
      hasCode(error, "checksum_mismatch") ? this.#bytes(options) : Promise.reject(error),
    );
  }

  async #bytes(options?: ReadOptions): Promise<Uint8Array> {
    const reader = this.stream(options).getReader();
    const chunks: BlobPart[] = [];
    for (let read = await reader.read(); !read.done; read = await reader.read()) chunks.push(read.value as BlobPart);
    return new Uint8Array(await new Blob(chunks).arrayBuffer());
  }

  async text(options?: ReadOptions): Promise<string> {
    return new TextDecoder().decode(await this.bytes(options));
  }

  async json<T = unknown>(options?: ReadOptions): Promise<T> {
    const text = await this.text(options);
    try {
      return JSON.parse(text);
    } catch (error) {
      const message = `${quote(this.item_uri)} is not JSON (${printable(messageOf(error))}); read it with text().`;
      throw new SluiceError("invalid_json", message, { path: this.item_uri }, 0);
    }
  }

  /** Replaces the metadata as a whole, but for a file's checked fields. */
  async setMetadata(metadata: Metadata, { signal }: CallOptions = {}): Promise<this> {
    const { api, route, version } = this.#tree;
    const request = { query: { path: this.item_uri, version }, body: { metadata }, signal };
    return Object.assign(this, await api.json<ItemInfo>(`PATCH ${route}/item`, request));
  }

  /** Moves the item to the trash. Throws `gate_refused` if the schema needs it. */
  delete({ signal }: CallOptions = {}): Promise<TrashedItem> {
    return deleteItem(this.#tree, this.item_uri, signal);
  }

  listItems(options?: ListOptions): Promise<Item[]> {
    return collect(this.iterItems(options));
  }

  iterItems(options: ListOptions = {}): AsyncGenerator<Item, void> {
    return iterItems(this.#treeAt(options), this.item_uri, options);
  }

  walkItems(options: WalkOptions = {}): AsyncGenerator<[Item, number], void> {
    return walkItems(this.#treeAt(options), this.item_uri, options);
  }
}

export async function fetchItem(tree: Tree, path: string, signal?: AbortSignal): Promise<Item> {
  const query = { path, version: tree.version };
  return new Item(tree, await tree.api.json(`GET ${tree.route}/item`, { query, signal }));
}

/** The version is sent so that the server refuses to delete through a handle on an old one. */
export function deleteItem({ api, route, version }: Tree, path: string, signal?: AbortSignal): Promise<TrashedItem> {
  return api.json(`DELETE ${route}/item`, { query: { path, version }, signal });
}

export function iterItems(tree: Tree, path: string, options: PageOptions, more?: Query): AsyncGenerator<Item, void> {
  const query = { path, version: tree.version, ...more };
  return iterate(tree.api, `${tree.route}/items`, query, options, (info: ItemInfo) => new Item(tree, info));
}

export async function* searchItems(tree: Tree, options: SearchOptions): AsyncGenerator<Item, void> {
  const { signal, prefetch, ...query } = options;
  const load = (cursor: string | undefined, stop: AbortSignal): Promise<Page<ItemInfo>> =>
    tree.api.json(`POST ${tree.route}/search`, { body: { ...query, version: tree.version, cursor }, signal: stop });
  for await (const page of pagesOf(load, { signal, prefetch }))
    for (const info of page.items) yield new Item(tree, info);
}

/** The server lists top-down. Bottom-up needs only the open folders held back. */
export async function* walkItems(tree: Tree, path: string, options: WalkOptions): AsyncGenerator<[Item, number], void> {
  refuseCamelCase(options, "max_depth", "include_dirs");
  const { topdown = true, include_dirs, max_depth } = options;
  const query = { recursive: true, include_dirs, max_depth: max_depth === Number.POSITIVE_INFINITY ? null : max_depth };
  const held: [Item, number][] = [];
  let top: number | undefined;
  for await (const item of iterItems(tree, path, options, query)) {
    top ??= depthOf(candidateKeys(path).find((key) => isFolder(key) && keyOf(item.item_uri).startsWith(key)) ?? "/");
    const depth = depthOf(item.item_uri) - top - 1;
    if (held.length > depth) yield* held.splice(depth).reverse();
    if (item.is_folder && !topdown) held.push([item, depth]);
    else yield [item, depth];
  }
  yield* held.reverse();
}
