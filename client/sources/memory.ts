import { utf8 } from "../../contract/encoding.ts";
import { SluiceError } from "../../contract/errors.ts";
import { asFolder, isFolder, tidyPath } from "../../contract/paths.ts";
import { quote } from "../../contract/wording.ts";
import type { DataSource, Scan, SourceEntry, SourceOptions } from "./source.ts";

/** Null stands for an empty folder. */
export type Content = string | ArrayBufferView | ArrayBuffer | Blob | null;
export type MemoryEntries = Record<string, Content> | Iterable<[string, Content] | { path: string; content?: Content }>;

export interface HeldEntry extends SourceEntry {
  data: Uint8Array | Blob;
}

/** Files that are at hand as bytes or blobs. */
export abstract class HeldDataSource implements DataSource<HeldEntry> {
  readonly #ignore: boolean;

  constructor({ ignore = true }: SourceOptions = {}) {
    this.#ignore = ignore;
  }

  protected abstract entries(): HeldEntry[] | Promise<HeldEntry[]>;

  async scan(): Promise<Scan<HeldEntry>> {
    const entries = await this.entries();
    if (!this.#ignore) return { entries, ignored: 0, problems: [] };
    return (await import("./sift.ts")).sift(this, entries, (path) => held(path, null));
  }

  async read({ data }: HeldEntry): Promise<Uint8Array> {
    return data instanceof Blob ? new Uint8Array(await data.arrayBuffer()) : data;
  }

  slice({ data }: HeldEntry, start: number, end: number): Blob {
    return data instanceof Blob ? data.slice(start, end) : new Blob([data.subarray(start, end) as BlobPart]);
  }
}

export function held(path: string, content: Content): HeldEntry {
  if (content === null || isFolder(path)) return { path: asFolder(path), size: 0, data: new Uint8Array() };
  if (content instanceof Blob) return { path, size: content.size, data: content };
  const data = bytesOf(content, path);
  return { path, size: data.length, data };
}

function bytesOf(content: unknown, path: string): Uint8Array {
  if (typeof content === "string") return utf8(content);
  if (ArrayBuffer.isView(content)) return new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
  if (content instanceof ArrayBuffer) return new Uint8Array(content);
  throw new SluiceError("usage", `${quote(path)} has no content that can be stored; give text, bytes or a Blob.`);
}

function misuse(): SluiceError {
  return new SluiceError("usage", 'MemoryDataSource takes contents by path; write { "a.txt": "text" }.');
}

/** Files from code: `new MemoryDataSource({ "run_1/out.txt": "text", "empty/": null })`. */
export class MemoryDataSource extends HeldDataSource {
  readonly #entries: HeldEntry[];

  constructor(entries: MemoryEntries, options?: SourceOptions) {
    super(options);
    // A promise has no entries, and under "replace" an empty source empties the folder.
    if (typeof entries !== "object" || entries === null || entries instanceof Promise) throw misuse();
    const listed = Symbol.iterator in entries ? [...entries] : Object.entries(entries);
    this.#entries = listed.map((entry) => {
      const [typed, content] = Array.isArray(entry) ? entry : [entry.path, entry.content];
      if (typeof typed !== "string") throw misuse();
      const path = tidyPath(typed);
      if (isFolder(path) && content) {
        throw new SluiceError("usage", `${quote(path)} is a folder and takes no content; give null, or name a file.`);
      }
      return held(path, content as Content);
    });
  }

  protected entries(): HeldEntry[] {
    return this.#entries;
  }
}
