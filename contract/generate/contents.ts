// What folders hold, summed up so that they can be compared whatever they are called.
import { extensionOf, formOf, stemOf } from "./fields.ts";
import { groupBy, spread, sum } from "./lists.ts";
import type { Series } from "./place.ts";
import type { Folder } from "./tree.ts";

// Samples bound the work for each folder, however large it is.
const SAMPLED_FOLDERS = 12;
const SAMPLED_FILES = 60;
const MOST_VISITS = 80;
/** A folder with more forms of name than this for one extension is taken to hold any. */
const MOST_FORMS = 4;

export function foldersOf({ entries }: Series): Folder[] {
  const insides = spread(entries, SAMPLED_FOLDERS).flatMap(({ inside }) => spread(inside, SAMPLED_FOLDERS));
  return spread(insides, SAMPLED_FOLDERS).map(({ folder }) => folder);
}

/**
 * Visits a sample of the folders in and below a series. Where names repeat that of a folder above them, it
 * is taken out of both.
 */
function sample(series: Series, visit: (path: string, files: string[]) => void): void {
  const walk = (folder: Folder, path: string, above: string[], visits: number): void => {
    const own = [...above, stemOf(folder.name)].filter(({ length }) => length > 2);
    const plain = (name: string): string => own.reduce((rest, echo) => rest.replaceAll(echo, "\0"), name);
    visit(path, spread(folder.files, SAMPLED_FILES).map(plain));
    const inner = spread(folder.folders, Math.max(1, Math.min(SAMPLED_FOLDERS, Math.floor(visits))));
    for (const next of inner) {
      const form = next.files[0]?.includes(next.name) ? "\0" : formOf(plain(next.name));
      walk(next, `${path}${form}/`, own, visits / inner.length);
    }
  };
  const tops = foldersOf(series);
  for (const top of tops) walk(top, "", [], MOST_VISITS / tops.length);
}

/** A name without an extension is a kind of its own if several folders have it. All others are one kind. */
export function plainKindsAmong(all: Series[]): (name: string) => string {
  const forms = all.flatMap((series) => [...kindsIn(series, true, formOf).keys()]);
  const holders = groupBy(forms, (form) => form);
  return (name) => ((holders.get(formOf(name))?.length ?? 0) > 1 ? formOf(name) : "");
}

/** The kinds of file inside, each with its share. A kind is an extension if there is one, at one depth or any. */
export function kindsIn(series: Series, anyDepth: boolean, plainKind: (name: string) => string): Map<string, number> {
  const counts = new Map<string, number>();
  sample(series, (path, files) => {
    const depth = anyDepth ? "" : path.replace(/[^/]/g, "");
    for (const name of files) {
      const kind = depth + (extensionOf(name).toLowerCase() || plainKind(name));
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
    }
  });
  const total = sum(counts.values(), (count) => count);
  return new Map([...counts].map(([kind, count]) => [kind, count / total]));
}

/** The paths inside, without their numbers. Unless `exact`, a crowd of names stands as its extension. */
export function layoutOf(series: Series, exact: boolean): Set<string> {
  const layout = new Set<string>();
  sample(series, (path, files) => {
    if (path) layout.add(path);
    const forms = new Map<string, Set<string>>();
    for (const name of files)
      forms.set(extensionOf(name), (forms.get(extensionOf(name)) ?? new Set()).add(formOf(name)));
    for (const [extension, names] of forms) {
      if (extension) layout.add(`${path}*${extension}`);
      if (exact || !extension || names.size <= MOST_FORMS) for (const name of names) layout.add(path + name);
    }
  });
  return layout;
}

/** Dice's coefficient: 1 for equal layouts, and 0 for those with nothing in common. */
export function likeness(a: Set<string>, b: Set<string>): number {
  return (2 * sum(a, (path) => Number(b.has(path)))) / (a.size + b.size || 1);
}
