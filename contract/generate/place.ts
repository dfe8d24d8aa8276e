// A place is all the folders that one list of nodes must explain, such as every run_NNN/. Their names are
// pooled, since what recurs across them is the best evidence of what is fixed.
import type { Census } from "./census.ts";
import { extensionOf, type Field, FieldReader, hasMark, MARK } from "./fields.ts";
import { markBrokenCodes, markIds, markLetterCounts, markNumberedExtensions } from "./ids.ts";
import { addTo, allSame, groupBy } from "./lists.ts";
import type { Settings } from "./options.ts";
import type { Folder } from "./tree.ts";

export interface Example {
  folder: Folder;
  /** Shared by the examples below one outermost repeated folder, which do not confirm each other. */
  branch: number;
  /** The names of the folders on its path, its own included, that a free pattern took. */
  freeNames: string[];
}

/** One name, with the examples that hold it. */
export interface Entry {
  /** A folder's has no slash. */
  name: string;
  extension: string;
  fields: Field[];
  holders: Example[];
  /** The folders of this name. None for a file. */
  inside: Example[];
}

/** The names that differ only in their numbers and ids. It may be just one. */
export interface Series {
  extension: string;
  /** Those of its first name. */
  fields: Field[];
  entries: Entry[];
  /** The examples that hold any of the names. */
  holders: Example[];
}

/** What becomes one node: a pattern (without a folder's slash), or else a single name. */
export interface Group {
  entries: Entry[];
  pattern: string | null;
  /** Whether the pattern takes words that were not seen. */
  open: boolean;
  /** How many of its names every example is known to need. */
  needed: number;
}

/** What holds for the whole tree. */
export interface Context {
  settings: Settings;
  census: Census;
}

export interface Place extends Context {
  examples: Example[];
  files: Series[];
  folders: Series[];
  /** The most names in one series, by each of the `keysOf` that series. */
  longest: Map<string, number>;
  /** Whether nearly every example has words of its own, so that the next one will too. */
  restless: boolean;
}

export function placeOf(given: Example[], context: Context): Place {
  const examples = allSame(given, ({ branch }) => branch)
    ? given.map((example, branch) => ({ ...example, branch }))
    : given;
  const files = new Map<string, Example[]>();
  const folders = new Map<string, Example[]>();
  const insides = new Map<string, Example[]>();
  for (const example of examples) {
    for (const name of example.folder.files) addTo(files, name, example);
    for (const folder of example.folder.folders) {
      addTo(folders, folder.name, example);
      addTo(insides, folder.name, { ...example, folder });
    }
  }
  const series = { files: seriesOf(files, null), folders: seriesOf(folders, insides) };
  const longest = new Map<string, number>();
  for (const one of [...series.files, ...series.folders]) {
    if (one.entries.length < 2) continue;
    for (const key of keysOf(one)) longest.set(key, Math.max(one.entries.length, longest.get(key) ?? 0));
  }
  return {
    examples,
    ...series,
    longest,
    restless: isRestless(examples, [...series.files, ...series.folders]),
    ...context,
  };
}

/** Two examples may just be two things, unless a free pattern has taken them for one. */
function isRestless(examples: Example[], all: Series[]): boolean {
  if (examples.length < (examples[0]?.freeNames.length ? 2 : 3)) return false;
  const own = all.filter(({ holders }) => allSame(holders, ({ branch }) => branch));
  return holdersOf(own).length >= examples.length * 0.8;
}

/** What shows two series to be counted together: a kind of id, or the same start and number of one width. */
export function keysOf({ fields }: Series): string[] {
  const ids = fields.filter(({ shape }) => shape === MARK.uuid || shape === MARK.hex).map(({ shape }) => shape);
  const start = fields.slice(0, fields.findIndex(({ shape }) => hasMark(shape)) + 1);
  const width = start.at(-1)?.text.length ?? 0;
  return width < 3 ? ids : [...ids, `${start.map(({ shape }) => shape).join("/")}/${width}`];
}

const NOTHING: Example[] = [];

function seriesOf(names: Map<string, Example[]>, insides: Map<string, Example[]> | null): Series[] {
  const reader = new FieldReader();
  const entries = [...names].map(([name, holders]): Entry => {
    const extension = insides ? "" : extensionOf(name);
    return { name, extension, fields: reader.read(name, extension), holders, inside: insides?.get(name) ?? NOTHING };
  });
  markNumberedExtensions(entries, reader);
  markIds(entries);
  markBrokenCodes(entries, reader);
  markLetterCounts(entries);
  const byShape = groupBy(entries, ({ fields }) => fields.map(({ lead, shape }) => lead + shape).join("/"));
  return [...byShape.values()].map((same) => {
    const { extension, fields } = same[0] as Entry;
    return { extension, fields, entries: same, holders: holdersOf(same) };
  });
}

/** The examples that hold any of these entries or series, each once. */
export function holdersOf(held: { holders: Example[] }[]): Example[] {
  if (held.length === 1) return held[0]?.holders ?? [];
  const seen = new Set<Example>();
  for (const { holders } of held) for (const holder of holders) seen.add(holder);
  return [...seen];
}

export function entriesOf(family: Series[]): Entry[] {
  const all: Entry[] = [];
  for (const { entries } of family) for (const entry of entries) all.push(entry);
  return all;
}

export function isEverywhere(series: Series, place: Place): boolean {
  return series.holders.length === place.examples.length;
}

export function isFolderSeries({ entries }: Series): boolean {
  return entries[0]?.inside !== NOTHING;
}

/** Whether most sibling folders repeat it, which makes it part of their layout. */
export function isFixture(series: Series, place: Place): boolean {
  // A folder that is set apart takes its contents out of the pool, so it needs more.
  const { length } = series.holders;
  return length >= 2 && length > place.examples.length * (isFolderSeries(series) ? 0.8 : 0.5);
}
