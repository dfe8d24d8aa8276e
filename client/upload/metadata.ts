import { SluiceError } from "../../contract/errors.ts";
import { ancestorsOf, asFolder, isFolder, keyOf, tidyPath } from "../../contract/paths.ts";
import type { Metadata } from "../../contract/wire/common.ts";
import { quote } from "../../contract/wording.ts";
import type { SourceEntry } from "../sources/source.ts";

/** An entry with what the manifest says of it besides its path and size. */
export type Notes = Map<SourceEntry, { metadata?: Metadata; skip?: boolean }>;

/** Gives each entry its metadata. A folder that had no entry, since it is not empty, is added to `entries`. */
export function attachMetadata(entries: SourceEntry[], byPath: Record<string, Metadata>): Notes {
  const wanted = new Map(
    Object.entries(byPath).map(([path, metadata]) => [keyOf(tidyPath(path)).replace(/^\//, ""), metadata]),
  );
  const notes: Notes = new Map();
  const take = (path: string): Metadata | undefined => {
    const key = keyOf(path);
    const name = isFolder(key) && !wanted.has(key) ? key.slice(0, -1) : key;
    const metadata = wanted.get(name);
    wanted.delete(name);
    return metadata;
  };
  const listed = [...entries];
  for (const entry of listed) {
    const metadata = wanted.size > 0 && take(entry.path);
    if (metadata) notes.set(entry, { metadata });
  }
  for (const { path } of listed) {
    for (const folder of wanted.size > 0 ? ancestorsOf(`/${path}`) : []) {
      const metadata = take(folder.slice(1));
      if (!metadata) continue;
      const entry = { path: asFolder(folder.slice(1)), size: 0 };
      entries.push(entry);
      notes.set(entry, { metadata });
    }
  }
  const [stray] = wanted.keys();
  if (stray === undefined) return notes;
  throw new SluiceError(
    "usage",
    `item_metadata names ${quote(stray)}, which the source lacks; give paths relative to it.`,
  );
}
