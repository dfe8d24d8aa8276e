import { isFolder } from "../../../contract/paths.ts";
import { BrowserDataSource, type DataSource, type Scan, type SourceEntry } from "../../index.ts";

/** What the user has picked or dropped. It is scanned once, however often it is judged and sent. */
export class Offer {
  /** The name of the one folder that stands for its contents, if that is what was given. */
  readonly folder: string | undefined;
  readonly source: DataSource;
  readonly scan: Promise<Scan>;

  constructor(input: File[] | DataTransfer) {
    this.folder = folderIn(input);
    this.source = new BrowserDataSource(input);
    this.scan = this.source.scan();
  }
}

function folderIn(input: File[] | DataTransfer): string | undefined {
  if (Array.isArray(input)) return input[0]?.webkitRelativePath.split("/")[0] || undefined;
  const [first, second] = [...input.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  return first?.isDirectory && !second ? first.name : undefined;
}

/** The same files, inside a folder of this name. */
export function within(folder: string, scan: Scan): Scan {
  const moved = <T extends { path: string }>(entry: T): T => ({ ...entry, path: `${folder}/${entry.path}` });
  const entries = scan.entries.length > 0 ? scan.entries : [{ path: "", size: 0 }];
  return { ...scan, entries: entries.map(moved), problems: scan.problems.map(moved) };
}

export function sizeOf(entries: SourceEntry[]): { file_count: number; size_bytes: number } {
  const files = entries.filter(({ path }) => !isFolder(path));
  return { file_count: files.length, size_bytes: files.reduce((sum, { size }) => sum + size, 0) };
}
