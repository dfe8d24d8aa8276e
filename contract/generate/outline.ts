// Turns a tree into nodes, from the top down: each place's names are grouped, and the folders of one group
// become the next place.
import { LIMITS } from "../limits.ts";
import { compareKeys } from "../paths.ts";
import { escapePattern } from "../pattern/glob.ts";
import type { SchemaNode } from "../schema/nodes.ts";
import { counted } from "../wording.ts";
import { Census } from "./census.ts";
import { openFiles } from "./families.ts";
import { closedFolders, openFolders } from "./folders.ts";
import { isLong, openGroupOf } from "./groups.ts";
import { groupBy, sum } from "./lists.ts";
import type { Settings } from "./options.ts";
import { withoutOverlap, withoutRedundant } from "./overlap.ts";
import { type Entry, type Example, entriesOf, type Group, type Place, placeOf } from "./place.ts";
import type { Folder } from "./tree.ts";
import { closedFiles } from "./variants.ts";

/**
 * Null if the nodes pass the limit on their number. A place that needs more than `most` nodes for its
 * files, or for its folders, gets wider patterns than the evidence supports.
 */
export function outline(root: Folder, settings: Settings, most: number): SchemaNode[] | null {
  const context = { settings, census: new Census(root, Math.max(100, settings.min_files_for_pattern)) };
  let budget: number = LIMITS.schema_nodes;
  const nodesOf = (examples: Example[]): SchemaNode[] => {
    if (budget < 0) return [];
    const place = placeOf(examples, context);
    const [files, folders] = [fileGroups(place, most), folderGroups(place, most)];
    budget -= files.length + folders.length;
    const withChildren = (group: Group): SchemaNode => {
      const inside = group.entries.flatMap((entry) => entry.inside);
      if (group.open) for (const example of inside) example.freeNames = [...example.freeNames, example.folder.name];
      const children = nodesOf(inside);
      // Folders that were all empty tell nothing of what they will hold.
      return { ...nodeOf(group, "/", settings), ...(children.length > 0 && { children }) };
    };
    return [...inOrder(files).map((group) => nodeOf(group, "", settings)), ...inOrder(folders).map(withChildren)];
  };
  const nodes = nodesOf([{ folder: root, branch: 0, freeNames: [] }]);
  return budget < 0 ? null : nodes;
}

function fileGroups(place: Place, most: number): Group[] {
  const { groups, rest } = openFiles(place);
  const all = withoutRedundant(groups, closedFiles(rest, place), place);
  const byExtension = (entries: Entry[]): Group[] =>
    [...groupBy(entries, ({ extension }) => extension)].map(([extension, same]) => anyName(same, extension, place));
  if (all.length <= most) return all.flatMap((group) => (isLong(group) ? byExtension(group.entries) : group));
  const wide = byExtension(entriesOf(place.files));
  return wide.length <= most ? wide : [anyName(entriesOf(place.files), "", place)];
}

function folderGroups(place: Place, most: number): Group[] {
  const { groups, rest } = openFolders(place);
  const found = [...groups, ...closedFolders(rest, place)];
  const fits = (all: Group[]): boolean => all.length <= most && !all.some(isLong);
  const apart = fits(found) && withoutOverlap(found, place);
  return apart && fits(apart) ? apart : [anyName(entriesOf(place.folders), "", place)];
}

function anyName(entries: Entry[], extension: string, place: Place): Group {
  return openGroupOf(entries, `[^/]+${escapePattern(extension)}`, place);
}

const exampleOf = ({ entries }: Group): string => (entries[0] as Entry).name;

function inOrder(groups: Group[]): Group[] {
  return groups.toSorted((a, b) => compareKeys(exampleOf(a), exampleOf(b)));
}

function nodeOf(group: Group, slash: "/" | "", { default_required }: Settings): SchemaNode {
  const min_occurrence = default_required ? group.needed : 0;
  const example = exampleOf(group) + slash;
  if (group.pattern === null) return { name: example, min_occurrence, max_occurrence: 1 };
  const count = sum(group.entries, ({ holders }) => holders.length);
  const description = `${counted(count, slash ? "folder" : "file")}, such as ${example}`;
  return { pattern: group.pattern + slash, description, min_occurrence, max_occurrence: null };
}
