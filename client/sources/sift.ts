// Leaves junk and ignored files out of those that are at hand. It is loaded with the first scan.
import { type Excludes, excludesJunk, IGNORE_FILE, leaveOut } from "../../contract/junk.ts";
import { nameOf, parentOf } from "../../contract/paths.ts";
import type { DataSource, Scan, SourceEntry } from "./source.ts";

export async function sift<Entry extends SourceEntry>(
  source: DataSource<Entry>,
  entries: Entry[],
  emptyFolder: (path: string) => Entry,
): Promise<Scan<Entry>> {
  const { kept, ignored } = leaveOut(entries, await excludesOf(source, entries), emptyFolder);
  return { entries: kept, ignored, problems: [] };
}

async function excludesOf<Entry extends SourceEntry>(source: DataSource<Entry>, entries: Entry[]): Promise<Excludes> {
  const files = entries.filter(({ path }) => nameOf(path) === IGNORE_FILE);
  if (files.length === 0) return excludesJunk;
  const rules = new (await import("./ignore-rules.ts")).IgnoreRules();
  for (const file of files) rules.add(parentOf(file.path), await source.read(file));
  return (path) => excludesJunk(path) || rules.excludes(path);
}
