import { HeldDataSource, type HeldEntry, held } from "./memory.ts";
import type { SourceOptions } from "./source.ts";

/**
 * The files of an `<input type="file">`, or a drop. One picked or dropped folder stands for its contents.
 * Make it inside the drop handler: a browser empties the DataTransfer afterwards.
 */
export class BrowserDataSource extends HeldDataSource {
  readonly #files: File[];
  readonly #dropped: FileSystemEntry[];

  constructor(input: Iterable<File> | DataTransfer, options?: SourceOptions) {
    super(options);
    const isDrop = "items" in input;
    this.#dropped = isDrop ? [...input.items].flatMap((item) => item.webkitGetAsEntry() ?? []) : [];
    this.#files = [...(isDrop ? input.files : input)];
  }

  protected async entries(): Promise<HeldEntry[]> {
    const [first, second] = this.#dropped;
    if (!first)
      return this.#files.map((file) => held(file.webkitRelativePath?.replace(/^[^/]*\//, "") || file.name, file));
    const entries: HeldEntry[] = [];
    await visit(first.isDirectory && !second ? await childrenOf(first) : this.#dropped, "", entries);
    return entries;
  }
}

async function visit(dropped: FileSystemEntry[], folder: string, entries: HeldEntry[]): Promise<void> {
  if (dropped.length === 0 && folder) entries.push(held(folder, null));
  for (const entry of dropped) {
    const path = folder + entry.name;
    if (entry.isDirectory) await visit(await childrenOf(entry), `${path}/`, entries);
    else
      entries.push(held(path, await new Promise<File>((...settle) => (entry as FileSystemFileEntry).file(...settle))));
  }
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
