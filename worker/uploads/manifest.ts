// An upload's manifest, in its session's storage.
import { limitExceeded, SluiceError } from "../../contract/errors.ts";
import { LIMITS } from "../../contract/limits.ts";
import { follow, type ManifestOrder } from "../../contract/manifest.ts";
import { isFolder, pathProblem } from "../../contract/paths.ts";
import { EMPTY_SHA256, LARGE_FILE_BYTES } from "../../contract/storage.ts";
import type { Claim, ManifestEntry, ManifestPage } from "../../contract/wire/uploads.ts";
import { quote } from "../../contract/wording.ts";
import type { Entry } from "../changes/change.ts";
import { Saved } from "../durable/saved.ts";

/** Even with the longest paths, this many entries fit one stored value. */
const CHUNK_ENTRIES = 500;
const READ_CHARACTERS = 500_000;

interface Tail {
  count: number;
  order: ManifestOrder;
}

export class StoredManifest {
  readonly #storage: DurableObjectStorage;
  readonly #tail: Saved<Tail>;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
    this.#tail = new Saved(storage, "manifest");
  }

  get count(): number {
    return this.#tail.get()?.count ?? 0;
  }

  /** Kept apart from its chunk, which holds just an empty text for it. */
  #metadata(index: number): Saved<string> {
    return new Saved(this.#storage, `metadata ${index}`);
  }

  #chunk(index: number): Saved<Entry[]> {
    return new Saved(this.#storage, `chunk ${Math.floor(index / CHUNK_ENTRIES)}`);
  }

  /** Whether the page has been taken before. */
  holds({ first, entries }: ManifestPage): boolean {
    if (first + entries.length > this.count) return false;
    const stored = this.read(first, entries.length, Number.POSITIVE_INFINITY).entries;
    return entries.every(({ path, size = 0 }, at) => path === stored[at]?.path && size === stored[at].size);
  }

  /** Takes all of a page, or none of it. */
  append({ first, entries }: ManifestPage, target: string): void {
    const { count, order } = this.#tail.get() ?? { count: 0, order: { previous: "", files: [] } };
    if (first + entries.length > LIMITS.upload_items) {
      throw limitExceeded("upload_items", "The upload", "send the folder in several uploads");
    }
    if (first !== count)
      throw invalid(`The page begins at entry ${first}; send the page that begins at ${count}`, first);
    const taken = entries.map((entry, at) => checked(entry, first + at, target, order));
    for (const [at, { metadata }] of entries.entries())
      if (metadata) this.#metadata(first + at).put(JSON.stringify(metadata));
    for (let at = 0; at < taken.length; ) {
      const chunk = this.#chunk(first + at);
      const before = chunk.get() ?? [];
      const added = taken.slice(at, at + CHUNK_ENTRIES - before.length);
      chunk.put([...before, ...added]);
      at += added.length;
    }
    this.#tail.put({ count: count + taken.length, order });
  }

  read(first: number, limit: number, characters: number = READ_CHARACTERS): { entries: Entry[]; more: boolean } {
    const { count } = this;
    const end = Math.min(count, first + limit);
    const entries: Entry[] = [];
    for (let left = characters; first + entries.length < end && left > 0; ) {
      const index = first + entries.length;
      const offset = index % CHUNK_ENTRIES;
      for (const entry of (this.#chunk(index).get() as Entry[]).slice(offset, offset + end - index)) {
        if (entry.metadata === "") entry.metadata = this.#metadata(first + entries.length).get();
        entries.push(entry);
        left -= entry.path.length + (entry.metadata?.length ?? 0);
        if (left <= 0) break;
      }
    }
    return { entries, more: first + entries.length < count };
  }

  /** Notes what files hold, for all of the claims or none. Gives each claim with its file's size. */
  claim(claims: Claim[]): (Claim & { size: number })[] {
    return this.#storage.transactionSync(() =>
      [...Map.groupBy(claims, ({ index }) => index - (index % CHUNK_ENTRIES))].flatMap(([first, group]) => {
        const chunk = this.#chunk(first);
        const entries = chunk.get() ?? [];
        const sized = group.map((claim) => ({ ...claim, size: applyClaim(entries[claim.index - first], claim) }));
        chunk.put(entries);
        return sized;
      }),
    );
  }
}

function checked(
  { path, size, metadata, skip }: ManifestEntry,
  index: number,
  target: string,
  order: ManifestOrder,
): Entry {
  const problem = pathProblem(path) ?? (target === "/" ? null : pathProblem(target.slice(1) + path));
  if (problem) throw new SluiceError("invalid_path", `Entry ${index}, ${quote(path)}, ${problem}.`, { index });
  if (isFolder(path) ? size : size === undefined) {
    const fix = 'give a file its "size", and a folder a closing "/" and no size';
    throw invalid(`Entry ${index}, ${quote(path)}, is neither a file nor a folder; ${fix}`, index);
  }
  const disorder = follow(order, path);
  if (disorder) throw invalid(`Entry ${index}: ${disorder}`, index);
  return { path, size: size ?? 0, ...(metadata && { metadata: "" }), ...(skip && { skip }) };
}

function applyClaim(entry: Entry | undefined, { index, sha256, etag }: Claim): number {
  if (!entry || isFolder(entry.path))
    throw invalid(`Entry ${index} is not a file of the manifest; claim only files`, index);
  const named = `Entry ${index}, ${quote(entry.path)},`;
  if (entry.size === 0 && sha256 !== EMPTY_SHA256) {
    throw new SluiceError(
      "size_mismatch",
      `${named} was declared empty but has a checksum that is not; upload it again.`,
    );
  }
  if (entry.size > LARGE_FILE_BYTES !== (etag !== undefined)) {
    throw invalid(
      `${named} is claimed wrongly; give "etag" for exactly the files above ${LARGE_FILE_BYTES} bytes`,
      index,
    );
  }
  Object.assign(entry, { sha256, etag });
  return entry.size;
}

function invalid(sentence: string, index: number): SluiceError {
  return new SluiceError("invalid_manifest", `${sentence}.`, { index });
}
