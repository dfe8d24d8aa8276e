// Judges the files of a manifest on the sender's side, where their bytes are at hand.
import { RuleFinder } from "../gate/finder.ts";
import type { Level } from "../gate/rules.ts";
import { isFolder, keyOf } from "../paths.ts";
import { type Flaw, inspect, needsReading, sizeFlaws } from "./flaws.ts";

/** The flaws of each entry that has any. `read` is asked only for the files that have field rules. */
export async function flawsAmong<Entry extends { path: string; size: number }>(
  entries: Entry[],
  levels: Level[],
  target: string,
  read: (entry: Entry) => Promise<Uint8Array>,
  { sizes = true }: { sizes?: boolean } = {},
): Promise<Map<Entry, Flaw[]>> {
  const finder = new RuleFinder(levels);
  const flawed = new Map<Entry, Flaw[]>();
  for (const entry of levels[0]?.judgesContents ? entries : []) {
    const rules = isFolder(entry.path) ? [] : finder.contentRulesOf(keyOf(target + entry.path));
    if (rules.length === 0 || !(sizes || needsReading(rules, entry.size))) continue;
    const flaws = needsReading(rules, entry.size)
      ? inspect(rules, await read(entry)).flaws
      : sizeFlaws(rules, entry.size);
    if (flaws.length > 0) flawed.set(entry, flaws);
  }
  return flawed;
}
