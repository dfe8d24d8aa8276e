// Walks what was dropped on a page.
import { SourceError } from "./source.ts";

/** Each file costs a trip to the browser's main process, so many are asked for together. */
const FILES_AT_ONCE = 100;

/** A path with its file, or null for an empty folder. */
type Found = [string, File | null];

export async function filesOf(dropped: FileSystemEntry[]): Promise<Found[]> {
  const [first, second] = dropped;
  const entries: Found[] = [];
  await visit(first?.isDirectory && !second ? await childrenOf(first) : dropped, "", entries);
  return entries;
}

async function visit(dropped: FileSystemEntry[], folder: string, entries: Found[]): Promise<void> {
  if (dropped.length === 0 && folder) entries.push([folder, null]);
  const take = async (entry: FileSystemEntry): Promise<unknown> => {
    const path = folder + entry.name;
    const unreadable = (): never => {
      throw new SourceError({ code: "unreadable", path, reason: "cannot be read; check it, or leave it out" });
    };
    if (entry.isDirectory) return visit(await childrenOf(entry).catch(unreadable), `${path}/`, entries);
    const file = new Promise<File>((...settle) => (entry as FileSystemFileEntry).file(...settle));
    return entries.push([path, await file.catch(unreadable)]);
  };
  const files = dropped.filter((entry) => !entry.isDirectory);
  while (files.length > 0) await Promise.all(files.splice(-FILES_AT_ONCE).map(take));
  for (const entry of dropped) if (entry.isDirectory) await take(entry);
}

/** A reader hands out about a hundred entries at a time. */
async function childrenOf(folder: FileSystemEntry): Promise<FileSystemEntry[]> {
  const reader = (folder as FileSystemDirectoryEntry).createReader();
  const children: FileSystemEntry[] = [];
  for (;;) {
    const more = await new Promise<FileSystemEntry[]>((...settle) => reader.readEntries(...settle));
    if (more.length === 0) return children;
    children.push(...more);
  }
}
