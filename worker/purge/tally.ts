/** What the purge has done, by kind, for its log. */
export type Tally = Partial<
  Record<
    | "projects"
    | "collections"
    | "items"
    | "records"
    | "objects"
    | "bytes"
    | "packs_rewritten"
    | "objects_missing"
    | "strays"
    | "failures",
    number
  >
>;

/** One bounded piece of work. */
export interface Step {
  done: Tally;
  /** There may be more to do at once. */
  more: boolean;
}

export function addTo(total: Tally, done: Tally): void {
  for (const [kind, count] of Object.entries(done) as [keyof Tally, number][]) {
    if (count > 0) total[kind] = (total[kind] ?? 0) + count;
  }
}
