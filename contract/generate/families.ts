// Finds the families of names whose words keep changing, so that the next one will be new too.
import { isEchoSeries } from "./echoes.ts";
import { alikeEnough, CREDIT, enoughNovelty, LONGEST_LIST, noveltyOf } from "./evidence.ts";
import { type Field, hasMark, stemOf } from "./fields.ts";
import { openGroupOf } from "./groups.ts";
import { allSame, groupBy, partition, sum } from "./lists.ts";
import { entriesOf, type Group, isEverywhere, isFixture, type Place, type Series } from "./place.ts";
import { type Opens, sharedShare, Template, wholeSpan } from "./template.ts";

/** So many recurring names beside new ones are members of the same crowd, and no layout. */
const CROWDED_FIXTURES = 6;
/** With this many names, a series explains itself. */
const LONG_SERIES = 6;
const SMALLEST_FAMILY = 3;
const RARE_WORD = 6;

export interface Sorted {
  groups: Group[];
  rest: Series[];
}

/**
 * Leaves out what has a better explanation: the layout that siblings repeat, and a few long series.
 * Neither explains names that repeat a free folder's.
 */
export function looseSeries(all: Series[], place: Place): Series[] {
  const [fixtures, others] = partition(all, (series) => isFixture(series, place));
  const candidates = fixtures.length > LONGEST_LIST ? all : others;
  const [long, short] = partition(candidates, ({ entries }) => entries.length >= LONG_SERIES);
  const loose = long.length >= SMALLEST_FAMILY ? candidates : short;
  const echoes = all.filter(isEchoSeries);
  return echoes.length > 1 ? [...new Set([...loose, ...echoes])] : loose;
}

/** The family's pattern, if some slot has the evidence to take any word. `trust` scales that evidence. */
export function openPattern(family: Series[], place: Place, trust: number): string | null {
  if (family.length < 2) return null;
  if (sum(family, ({ entries }) => entries.length) < place.settings.min_files_for_pattern) return null;
  if (!alikeEnough(sharedShare(family), CREDIT.text, place)) return null;
  const spans = family.map(wholeSpan);
  const sure: Opens = (values, echoes) => echoes || enoughNovelty(noveltyOf(values, place) * trust, place);
  let doubted = false;
  // Beside a slot that is surely free, one with a rare word is not closed either. No sibling confirms a lone folder.
  const rare = place.examples.length === 1 ? RARE_WORD : 1;
  const likely: Opens = (values, echoes) => values.some(({ length }) => length <= rare) || sure(values, echoes);
  const strict = new Template((values, echoes) => {
    const opens = sure(values, echoes);
    doubted ||= !opens && likely(values, echoes);
    return opens;
  });
  const first = strict.write(spans);
  if (!strict.open) return null;
  return doubted ? new Template(likely).write(spans) : first;
}

export function openFiles(place: Place): Sorted {
  const groups: Group[] = [];
  const taken = new Set<Series>();
  const stems = new Stems(place);
  for (const sameExtension of groupBy(place.files, ({ extension }) => extension).values()) {
    for (const { family, pattern } of openFamilies(sameExtension, place, stems)) {
      // What every example has keeps a node of its own, so that it can be required.
      const [usual, others] = partition(family, (series) => place.examples.length > 1 && isEverywhere(series, place));
      const members = usual.length <= Math.min(others.length, LONGEST_LIST) ? others : family;
      groups.push(openGroupOf(entriesOf(members), pattern, place));
      for (const series of members) taken.add(series);
    }
  }
  return { groups, rest: place.files.filter((series) => !taken.has(series)) };
}

interface OpenFamily {
  family: Series[];
  pattern: string;
}

function openFamilies(sameExtension: Series[], place: Place, stems: Stems): OpenFamily[] {
  const among = (candidates: Series[]): OpenFamily[] =>
    byAnchor(candidates).flatMap((family) => {
      const pattern = family.length > 1 && openPattern(family, place, trustIn(family, place, stems));
      return pattern ? { family, pattern } : [];
    });
  const loose = looseSeries(sameExtension, place);
  const fixtures = sameExtension.filter((series) => isFixture(series, place));
  const found = among(loose);
  if (loose.length < 2 || fixtures.length < (found.length > 0 ? CROWDED_FIXTURES : 1)) return found;
  // The names that recur may yet be the usual words of a slot that the others show to be free.
  const wider = among([...new Set([...loose, ...fixtures])]);
  return wider.length > 0 ? wider : found;
}

const keyOf = (field: Field | undefined): string => (field ? field.lead + field.shape : "");
const firstField = ({ fields }: Series): string => keyOf(fields[0]);
const lastField = ({ fields, extension }: Series): string => keyOf(fields.at(extension ? -2 : -1));

/** Splits off the names that end or begin alike, if nearly all do, so that an odd one does not blur them. */
function byAnchor(family: Series[]): Series[][] {
  for (const [anchor, most] of [[lastField, 4] as const, [firstField, 1] as const]) {
    const parts = [...groupBy(family, anchor).values()];
    const [anchored, odd] = partition(parts, ({ length }) => length > SMALLEST_FAMILY);
    if (parts.length === 1) break;
    if (anchored.length <= most && sum(odd, ({ length }) => length) <= Math.min(3, family.length / 5)) {
      return [...anchored, odd.flat()];
    }
  }
  return [family];
}

/** In a lone folder, a few names that share only an extension may each have a job of their own. */
function trustIn(family: Series[], place: Place, stems: Stems): number {
  const anchored = [firstField, lastField].some((anchor) => allSame(family, anchor));
  if (anchored || place.examples.length > 1 || family.length > LONGEST_LIST) return 1;
  if (family[0]?.extension === "")
    return family.every(({ fields }) => fields.some(({ shape }) => hasMark(shape))) ? 1 : 0.2;
  if (stems.shareOf(family) >= 0.6) return 1;
  return allSame(family, ({ fields }) => fields.length) ? 0.8 : 0.5;
}

/** Counts a place's names by what stands before their extension. */
class Stems {
  readonly #place: Place;
  #counts: Map<string, number> | undefined;
  #total = 0;

  constructor(place: Place) {
    this.#place = place;
  }

  /** The share of the place that a family makes up, with the files that accompany its own. */
  shareOf(family: Series[]): number {
    const stemsOf = (series: Series[]): string[] =>
      entriesOf(series).map(({ name, extension }) => stemOf(name, extension));
    if (!this.#counts) {
      this.#counts = new Map();
      for (const stem of stemsOf([...this.#place.files, ...this.#place.folders])) {
        this.#counts.set(stem, (this.#counts.get(stem) ?? 0) + 1);
        this.#total++;
      }
    }
    return sum(stemsOf(family), (stem) => this.#counts?.get(stem) ?? 0) / this.#total;
  }
}
