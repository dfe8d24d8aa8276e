// The calls that read a tree, which a collection and a share link have in common.
import { hasCode } from "../contract/errors.ts";
import { type DownloadOptions, type DownloadResult, download } from "./download.ts";
import type { Tree } from "./handle.ts";
import { fetchItem, type Item, iterItems, type ListOptions, type WalkOptions, walkItems } from "./item.ts";
import type { ReadOptions } from "./options.ts";
import { collect } from "./paging.ts";

type TreeOf = (options: ReadOptions) => Tree;

export class Browsable {
  readonly #tree: TreeOf;

  constructor(info: object, tree: TreeOf) {
    Object.assign(this, info);
    this.#tree = tree;
  }

  download(destination: string, options: DownloadOptions & { path?: string } = {}): Promise<DownloadResult> {
    return download(this.#tree(options), options.path ?? "/", destination, options);
  }

  /** Null if there is no such item. */
  async getItem(path = "/", options: ReadOptions = {}): Promise<Item | null> {
    try {
      return await fetchItem(this.#tree(options), path, options.signal);
    } catch (error) {
      if (hasCode(error, "not_found") && (error.details as { kind?: string })?.kind === "item") return null;
      throw error;
    }
  }

  listItems(path?: string, options?: ListOptions): Promise<Item[]> {
    return collect(this.iterItems(path, options));
  }

  iterItems(path = "/", options: ListOptions = {}): AsyncGenerator<Item, void> {
    return iterItems(this.#tree(options), path, options);
  }

  walkItems(path = "/", options: WalkOptions = {}): AsyncGenerator<[Item, number], void> {
    return walkItems(this.#tree(options), path, options);
  }
}

/** As `handleOf`, for a handle that is a tree. */
export function browsableOf<Info extends object>(): new (info: Info, tree: TreeOf) => Browsable & Info {
  return Browsable as new (
    info: Info,
    tree: TreeOf,
  ) => Browsable & Info;
}
