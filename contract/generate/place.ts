// A place is all the folders that one list of nodes must explain, such as every run_NNN/. Their names are
// pooled, since what recurs across them is the best evidence of what is fixed.
import { couldBeHex, extensionOf, type Field, FieldReader, looksHex, MARK } from "./fields.ts";
import { addTo, allSame, groupBy, sum } from "./lists.ts";
import type { Settings } from "./options.ts";
import type { Folder } from "./tree.ts";

export interface Example {
  folder: Folder;
  /** Shared by the examples below one outermost repeated folder, which do not confirm each other. */
  branch: number;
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
  /** How many examples hold any of the names. */
  holders: number;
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

export interface Place {
  examples: Example[];
  files: Series[];
  folders: Series[];
  /** Whether a folder above may have a name that was not seen. */
  belowOpen: boolean;
  settings: Settings;
}

export function placeOf(given: Example[], belowOpen: boolean, settings: Settings): Place {
  const examples = allSame(given, ({ branch }) => branch)
    ? given.map(({ folder }, branch) => ({ folder, branch }))
    : given;
  const files = new Map<string, Example[]>();
  const folders = new Map<string, Example[]>();
  const insides = new Map<string, Example[]>();
  for (const example of examples) {
    for (const name of example.folder.files) addTo(files, name, example);
    for (const folder of example.folder.folders) {
      addTo(folders, folder.name, example);
      addTo(insides, folder.name, { folder, branch: example.branch });
    }
  }
  return { examples, files: seriesOf(files, null), folders: seriesOf(folders, insides), belowOpen, settings };
}

const NOTHING: Example[] = [];

function seriesOf(names: Map<string, Example[]>, insides: Map<string, Example[]> | null): Series[] {
  const reader = new FieldReader();
  const entries = [...names].map(([name, holders]): Entry => {
    const extension = insides ? "" : extensionOf(name);
    return { name, extension, fields: reader.read(name, extension), holders, inside: insides?.get(name) ?? NOTHING };
  });
  markShortIds(entries);
  markNumberedExtensions(entries, reader);
  const byShape = groupBy(entries, ({ fields }) => fields.map(({ lead, shape }) => lead + shape).join("/"));
  return [...byShape.values()].map((same) => {
    const { extension, fields } = same[0] as Entry;
    return { extension, fields, entries: same, holders: countHolders(same) };
  });
}

/** A short hash may be all digits or spell a word, so it is known by the others in its position. */
function markShortIds(entries: Entry[]): void {
  const positions = new Map<number, Entry[]>();
  for (const entry of entries) {
    entry.fields.forEach(({ text }, at) => {
      if (couldBeHex(text)) addTo(positions, at * 256 + text.length, entry);
    });
  }
  for (const [position, alike] of positions) {
    const at = position >> 8;
    const sure = sum(alike, ({ fields }) => Number(looksHex((fields[at] as Field).text)));
    if (sure * 3 < alike.length) continue;
    for (const { fields } of alike) fields[at] = { ...(fields[at] as Field), shape: MARK.hex };
  }
}

/** .mp3 and .mp4 are two formats, but .p1 to .p4 are a count. */
function markNumberedExtensions(entries: Entry[], reader: FieldReader): void {
  const numbered = entries.filter(({ extension }) => /\d$/.test(extension));
  for (const alike of groupBy(numbered, ({ extension }) => extension.replace(/\d+$/, "")).values()) {
    if (new Set(alike.map(({ extension }) => extension)).size < 3) continue;
    for (const entry of alike) Object.assign(entry, { extension: "", fields: reader.read(entry.name, "") });
  }
}

export function countHolders(entries: Entry[]): number {
  if (entries.length === 1) return (entries[0] as Entry).holders.length;
  const seen = new Set<Example>();
  for (const { holders } of entries) for (const holder of holders) seen.add(holder);
  return seen.size;
}

export function entriesOf(family: Series[]): Entry[] {
  return family.flatMap(({ entries }) => entries);
}

export function isEverywhere(series: Series, place: Place): boolean {
  return series.holders === place.examples.length;
}

/** Whether most sibling folders repeat it, which makes it part of their layout. */
export function isFixture(series: Series, place: Place): boolean {
  return series.holders >= 2 && series.holders * 2 > place.examples.length;
}
