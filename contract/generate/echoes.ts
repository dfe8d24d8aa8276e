// Names often repeat the name of a folder above them, and then they vary as it does.
import { numbersIn } from "./fields.ts";
import type { Entry, Series } from "./place.ts";

/** Whether, wherever the entry lies, a folder that a free pattern took has a name that `fits`. Case is ignored. */
function isBelow({ holders }: Entry, fits: (freeName: string) => boolean): boolean {
  return holders.every(({ freeNames }) => freeNames.some((name) => name.length > 1 && fits(name.toLowerCase())));
}

/** Whether its names hold the whole of a free name. */
export function isEchoSeries({ entries }: Series): boolean {
  const first = entries[0] as Entry;
  return isBelow(first, (freeName) => freeName.length > 2 && first.name.toLowerCase().includes(freeName));
}

/** Whether this part of an entry's name holds a free name, or is part of one. */
export function isEchoText(text: string, entry: Entry): boolean {
  const lower = text.toLowerCase();
  return lower.length > 1 && isBelow(entry, (freeName) => freeName.includes(lower) || lower.includes(freeName));
}

/** For a series of one name: how many differently named folders hold it, if it repeats a number of theirs. */
export function foldersEchoed({ fields, holders }: Series): number {
  const numbers = fields.flatMap(({ text }) => numbersIn(text)).filter(({ length }) => length > 1);
  const echoes = numbers.some((number) => holders.every(({ folder }) => folder.name.includes(number)));
  return echoes ? new Set(holders.map(({ folder }) => folder.name)).size : 0;
}
