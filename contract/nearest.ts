import { distance } from "fastest-levenshtein";

/** The candidate that `word` most likely misspells, if any is close enough to say so. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const lower = word.toLowerCase();
  let best: string | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const candidate of candidates) {
    const allowed = Math.min(3, Math.floor(Math.max(word.length, candidate.length) / 4));
    if (Math.abs(candidate.length - word.length) > allowed) continue;
    const other = candidate.toLowerCase();
    const edits = swapsNeighbours(lower, other) ? 1 : distance(lower, other);
    if (edits <= allowed && edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

function swapsNeighbours(a: string, b: string): boolean {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return at + 1 < a.length && a[at] === b[at + 1] && a[at + 1] === b[at] && a.slice(at + 2) === b.slice(at + 2);
}
