// A manifest lists an upload's files and empty folders, by relative path, in byte order of their keys.
import { Findings } from "./findings.ts";
import { compareKeys, isFolder, keyOf, pathProblem, sortable, withoutSlash } from "./paths.ts";
import { breaksOnWindows, foldCase } from "./portability.ts";
import { counted, printable, shorten } from "./wording.ts";

/** What must be remembered between two entries of a manifest. Plain JSON. */
export interface ManifestOrder {
  previous: string;
  /** Earlier files whose keys begin the latest key. Only these can still meet a folder of their name. */
  files: string[];
}

/** Takes the next path of a manifest, and says why it cannot follow the ones before, if so. */
export function follow(order: ManifestOrder, path: string): string | null {
  const { previous, files } = order;
  const key = keyOf(path);
  const previousKey = keyOf(previous);
  if (compareKeys(key, previousKey) < 0) return `/${path} comes after /${previous}; sort by the bytes of the NFC path`;
  order.previous = path;
  while (files.length > 0 && !key.startsWith(files.at(-1) as string)) files.pop();
  const clash = files.find((file) => key[file.length] === "/");
  if (!isFolder(key) && key !== previousKey) files.push(key);
  if (path === previous) return `/${path} is listed twice; list it once`;
  if (clash) return `/${clash} is both a file and a folder; rename one`;
  return key === path && previousKey === previous ? null : twoSpellings(previous, path);
}

function twoSpellings(previous: string, path: string): string | null {
  const [before, now] = [previous.split("/"), path.split("/")];
  const at = now.findIndex((name, index) => name !== before[index]);
  if (at === -1 || keyOf(now[at] ?? "") !== keyOf(before[at] ?? "")) return null;
  const spell = (names: string[]): string => {
    const points = (names[at] ?? "").replace(/[^ -~]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
    return `/${names.slice(0, at + 1).join("/")} (${points})`;
  };
  return `${spell(before)} and ${spell(now)} are one name in two Unicode spellings; rename one`;
}

/** Calls `visit` for the folders that `key` opens after `previous`, and then for `key`. */
export function withNewFolders(previous: string, key: string, visit: (key: string) => void): void {
  let isNew = false;
  for (let end = key.indexOf("/", 1) + 1; end > 0 && end < key.length; end = key.indexOf("/", end) + 1) {
    const folder = key.slice(0, end);
    isNew ||= !previous.startsWith(folder);
    if (isNew) visit(folder);
  }
  visit(key);
}

export interface Manifest<T> {
  entries: T[];
  findings: Findings;
  warnings: string[];
}

/** Sorts entries into a manifest. Those that cannot be stored below the folder `target` become findings. */
export function buildManifest<T extends { path: string }>(offered: T[], target = "/"): Manifest<T> {
  const findings = new Findings();
  const named = offered.filter(({ path }) => {
    const problem = pathProblem(path) ?? (target === "/" ? null : pathProblem(target.slice(1) + path));
    if (!problem) return true;
    const shown = printable(shorten(path.startsWith("/") ? path : target + path, 1100));
    findings.add("invalid_name", problem, () => ({ path: shown, message: `Invalid name: ${shown} ${problem}` }));
    return false;
  });
  const order: ManifestOrder = { previous: "", files: [] };
  const entries = sortByKey(named).filter(({ path }) => {
    if (isFolder(path) && path === order.previous) return false;
    const problem = follow(order, path);
    if (problem) findings.add("conflict", "", () => ({ path: target + path, message: `Conflict: ${problem}` }));
    return !problem;
  });
  return { entries, findings, warnings: portabilityWarnings(entries, target) };
}

function sortByKey<T extends { path: string }>(entries: T[]): T[] {
  const keys = entries.map(({ path }) => sortable(keyOf(path)));
  if (keys.every((key, at) => at === 0 || (keys[at - 1] as string) <= key)) return entries;
  return entries
    .map((entry, at) => ({ entry, by: keys[at] as string }))
    .sort((a, b) => (a.by < b.by ? -1 : a.by > b.by ? 1 : 0))
    .map(({ entry }) => entry);
}

function portabilityWarnings(entries: { path: string }[], target: string): string[] {
  const windows: string[] = [];
  const caseTwins: string[] = [];
  const open = [{ folder: "", names: new Map<string, string>() }];
  const visit = (key: string): void => {
    while (!key.startsWith(open.at(-1)?.folder ?? "")) open.pop();
    const name = withoutSlash(key.slice(open.at(-1)?.folder.length));
    const names = open.at(-1)?.names;
    const folded = foldCase(name);
    const twin = names?.get(folded);
    if (twin === undefined) names?.set(folded, name);
    else caseTwins.push(`${target}${key} beside ${twin}`);
    if (breaksOnWindows(name)) windows.push(target + key);
    if (isFolder(key)) open.push({ folder: key, names: new Map() });
  };
  let previous = "";
  for (const { path } of entries) {
    const key = keyOf(path);
    withNewFolders(previous, key, visit);
    previous = key;
  }
  const warning = (found: string[], why: string): string[] =>
    found.length === 0
      ? []
      : [`${counted(found.length, "name")} ${why}: ${found.slice(0, 5).join(", ")}${found.length > 5 ? ", …" : ""}`];
  return [
    ...warning(windows, "cannot be written on Windows"),
    ...warning(caseTwins, "would clash on a disk that ignores letter case"),
  ];
}
