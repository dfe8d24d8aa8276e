// Makes groups, and works out how many of their names every example needs.
import { foldersEchoed } from "./echoes.ts";
import { alikeEnough, CREDIT, enoughNames } from "./evidence.ts";
import { hasMark } from "./fields.ts";
import { allSame, sum } from "./lists.ts";
import {
  type Entry,
  type Example,
  entriesOf,
  type Group,
  holdersOf,
  isEverywhere,
  isFixture,
  isFolderSeries,
  keysOf,
  type Place,
  type Series,
} from "./place.ts";
import { sharedShare, Template, wholeSpan } from "./template.ts";

/** The most words in one slot's list. */
export const MOST_CHOICES = 24;

/** Far below the gate's limits on a pattern, and far above what anyone reads. */
const LONGEST_PATTERN = 1500;

export function isLong({ pattern }: Group): boolean {
  return (pattern?.length ?? 0) > LONGEST_PATTERN;
}

/** Series may share a node only if its count can still tell that one of them is missing. */
export function presenceOf(series: Series, place: Place): "optional" | "once" | Series {
  if (!place.settings.default_required || !isEverywhere(series, place)) return "optional";
  return sum(series.entries, ({ holders }) => holders.length) === series.holders.length ? "once" : series;
}

export function closedGroup(family: Series[], place: Place, pattern: string): Group {
  return { entries: entriesOf(family), pattern, open: false, needed: neededOf(family, place) };
}

/** Examples that each hold two of the series need two, even if not the same two. */
function neededOf(family: Series[], place: Place): number {
  const everywhere = sum(family, (series) => Number(isEverywhere(series, place)));
  if (family.length === 1) return everywhere;
  const held = new Map<Example, number>();
  for (const { holders } of family) for (const holder of holders) held.set(holder, (held.get(holder) ?? 0) + 1);
  if (held.size < place.examples.length) return 0;
  const counts = [...held.values()];
  return allSame(counts) ? (counts[0] as number) : Math.max(1, everywhere);
}

/** One pattern for the series if it has earned one, or else its names. */
export function seriesGroups(series: Series, place: Place): Group[] {
  const { entries, fields } = series;
  const names = (): Group[] => entries.map((entry) => nameGroup(entry, place));
  if (!fields.some(({ shape }) => hasMark(shape))) return names();
  if (!enoughNames(namesLike(series, place), place) || !alikeEnough(sharedShare([series]), CREDIT.number, place)) {
    return names();
  }
  const pattern = new Template().write([wholeSpan(series)]);
  // Every digit of a lone name may turn out to belong to a word.
  return /\\d|\[/.test(pattern) ? [closedGroup([series], place, pattern)] : names();
}

/** A lone name borrows evidence from the series beside it, and from its like in other places. */
function namesLike(series: Series, place: Place): number {
  const { entries } = series;
  if (entries.length > 1) return entries.length;
  if (isFixture(series, place)) return Math.max(1, foldersEchoed(series));
  const elsewhere = place.census.namesLike(entries[0]?.name + (isFolderSeries(series) ? "/" : ""));
  return Math.max(elsewhere, ...keysOf(series).map((key) => place.longest.get(key) ?? 0));
}

export function openGroupOf(entries: Entry[], pattern: string, place: Place): Group {
  return { entries, pattern, open: true, needed: Number(holdersOf(entries).length === place.examples.length) };
}

export function nameGroup(entry: Entry, place: Place): Group {
  const needed = Number(entry.holders.length === place.examples.length);
  return { entries: [entry], pattern: null, open: false, needed };
}
