// Small schemas and trees over one small alphabet, so that nodes overlap and every verdict is common.
import * as fc from "fast-check";
import { judge } from "./reference-gate.ts";

// No file is named like a folder, so any two trees can be merged. "a.txt" and "a0" sort either side of "a/".
const FILES = ["a.txt", "b.txt", "a0", "r1.dat"];
const FOLDERS = ["a/", "r1/", "r2/"];
const NAMES = [...FILES, ...FOLDERS, "a", "r1", "a.txt/"];
const ANY_PATTERNS = [".*", ".*", "[^/]+", ".*\\.txt$", "^a.*", "[ab]\\.txt|a0", "r\\d.*", "r\\d", "r\\d/", ".*/"];
const FOLDER_PATTERNS = [".*", ".*/", "[^/]+", "r\\d", "r\\d/", "^r[12]/$", "a|r1", "(a|r2)/?"];

const weighted = (...choices) => fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const keyed = (key, values) => fc.constantFrom(...values).map((value) => ({ [key]: value }));

const bounds = weighted(
  [12, fc.constantFrom({}, { min_occurrence: 0 }, { max_occurrence: null })],
  [2, fc.constantFrom({ min_occurrence: 1 }, { min_occurrence: 1, max_occurrence: 1 })],
  [1, fc.constantFrom({ min_occurrence: 2, max_occurrence: 3 }, { max_occurrence: 0 })],
  [3, fc.constantFrom({ max_occurrence: 1 }, { max_occurrence: 2 })],
);

function nodeLists(depth) {
  const leaf = weighted([1, keyed("name", NAMES)], [2, keyed("pattern", ANY_PATTERNS)]);
  const matcher = weighted([1, keyed("name", [...FOLDERS, "a", "r1", "a0"])], [3, keyed("pattern", FOLDER_PATTERNS)]);
  const folder = () =>
    fc
      .tuple(matcher, weighted([1, fc.constant([])], [7, nodeLists(depth - 1)]))
      .map(([node, children]) => ({ ...node, children }));
  const node = fc.tuple(depth > 0 ? fc.oneof(leaf, folder()) : leaf, bounds).map(([a, b]) => ({ ...a, ...b }));
  return fc.array(node, { minLength: 1, maxLength: 4 });
}

const path = fc
  .tuple(fc.array(fc.constantFrom(...FOLDERS), { maxLength: 2 }), fc.constantFrom(...FILES, ...FILES, ...FOLDERS))
  .map(([folders, name]) => folders.join("") + name);

/** A list of nodes, three levels deep at most. */
export const schemas = nodeLists(2);

/** Relative paths, each once; a folder's ends in "/". Too few for a report to group any issues. */
const trees = fc.uniqueArray(path, { minLength: 1, maxLength: 9 });

const relative = (items) => items.map((item) => item.slice(1));
const withoutUnexpected = (paths, nodes) => relative(judge(paths, nodes, "skip").kept);

/** `{nodes, paths}`. Half the trees have lost their unexpected items, or few would ever pass. */
export const firstUploads = fc
  .tuple(schemas, trees, fc.boolean())
  .map(([nodes, paths, tidy]) => ({ nodes, paths: tidy ? withoutUnexpected(paths, nodes) : paths }));

/** `{nodes, stored, offered, mode, on_invalid}`: a valid tree, and an upload to its root. Neither is empty. */
export const secondUploads = fc
  .record({
    nodes: schemas,
    first: trees,
    second: trees,
    tidy: fc.boolean(),
    mode: fc.constantFrom("merge", "replace"),
    on_invalid: fc.constantFrom("reject", "skip"),
  })
  .map(({ nodes, first, second, tidy, mode, on_invalid }) => ({
    nodes,
    stored: withoutUnexpected(first, nodes),
    offered: tidy ? withoutUnexpected(second, nodes) : second,
    mode,
    on_invalid,
  }))
  .filter(({ nodes, stored, offered }) => stored.length > 0 && offered.length > 0 && judge(stored, nodes).ok);
