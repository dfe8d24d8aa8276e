// How alike names are, and how sure a pattern is: the two numbers that the thresholds are set against.
import { sum } from "./lists.ts";
import { countHolders, type Entry, entriesOf, type Place, type Series } from "./place.ts";

/** How much the part in which names differ counts towards their likeness. */
export const CREDIT = { number: 0.9, text: 0.7, word: 0 } as const;

export function alikeEnough(sharedShare: number, credit: number, { settings }: Place): boolean {
  return credit + (1 - credit) * sharedShare >= settings.similarity_threshold;
}

/** For a pattern that takes no new word: 0.83 with two names, 0.9 with four and 0.95 with nine. */
export function enoughNames(count: number, { settings }: Place): boolean {
  return count >= settings.min_files_for_pattern && 1 - 1 / (2 * count + 2) >= settings.confidence_threshold;
}

/** For a slot that takes any word: 0.75 with four new words, and 0.9 with ten. */
export function enoughNovelty(novelty: number, { settings }: Place): boolean {
  return novelty > 1 && 1 - 1 / novelty >= settings.confidence_threshold - 1e-9;
}

/**
 * How strongly the values of a slot suggest that more will come, in new words. Each value is given as the
 * series that have it. A value seen once counts in full; one that recurs speaks for a fixed list.
 */
export function noveltyOf(values: Series[][], place: Place): number {
  const examples = place.examples.length;
  if (examples === 1) return sum(values, (value) => (sum(value, ({ entries }) => entries.length) >= 3 ? 0.25 : 1));
  const local: Entry[][] = [];
  let recurring = 0;
  for (const entries of values.map(entriesOf)) {
    const branches = new Set(entries.flatMap(({ holders }) => holders.map(({ branch }) => branch))).size;
    if (branches === 1) local.push(entries);
    else recurring += countHolders(entries) === examples ? 0.08 : Math.max(0.1, 1 / branches);
  }
  const reach = countHolders(local.flat()) / examples;
  // Folders that each have their own name tend to pass it on. A few strays among many folders say little.
  const weight = reach === 1 && place.belowOpen ? 1.5 : Math.min(1, reach * 10);
  return recurring + local.length * weight;
}
