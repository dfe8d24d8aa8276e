// How alike names are, and how sure a pattern is: the two numbers that the thresholds are set against.
import { sum } from "./lists.ts";
import { type Example, holdersOf, type Place, type Series } from "./place.ts";

/** How much the part in which names differ counts towards their likeness. */
export const CREDIT = { number: 0.95, text: 0.75, word: 0 } as const;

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

/** A longer list of names is no longer read. */
export const LONGEST_LIST = 50;

/**
 * How strongly the values of a slot suggest that more will come, in new words. Each value is given as the
 * series that have it. A value seen once counts in full; one that recurs speaks for a fixed list.
 */
export function noveltyOf(values: Series[][], place: Place): number {
  if (place.examples.length > 1) return noveltyAcross(values, place);
  const counts = values.map((value) => sum(value, ({ entries }) => entries.length));
  return sum(counts, (names) => (names <= 5 ? 1 : names <= 8 ? 0.7 : 0.35));
}

function noveltyAcross(values: Series[][], { examples, restless }: Place): number {
  const local: Series[][] = [];
  const firstSeen: number[] = [];
  let recurring = 0;
  for (const value of values) {
    const branches = new Set<number>();
    for (const { holders } of value) for (const { branch } of holders) branches.add(branch);
    firstSeen.push([...branches].reduce((a, b) => Math.min(a, b)));
    if (branches.size === 1) local.push(value);
    else recurring += holdersOf(value).length === examples.length ? 4 / LONGEST_LIST : Math.max(0.1, 1 / branches.size);
  }
  const reach = holdersOf(local.flat()).length / examples.length;
  // A few strays among many folders say little.
  const spreadOut = values.length > LONGEST_LIST ? 1 : Math.min(1, reach * 10);
  const weight = restless ? 2 : 1;
  return Math.max((recurring + local.length * weight) * spreadOut, growthOf(firstSeen, examples));
}

/** If most examples add a word to those before it, the list is still growing, and each addition counts. */
function growthOf(firstSeen: number[], examples: Example[]): number {
  const adders = new Set(firstSeen);
  if (adders.size < 4 || adders.size < new Set(examples.map(({ branch }) => branch)).size * 0.6) return 0;
  const first = firstSeen.reduce((a, b) => Math.min(a, b));
  return sum(firstSeen, (branch) => Number(branch !== first));
}
