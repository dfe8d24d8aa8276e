import * as fc from "fast-check";
import { expect, test } from "vitest";
import { type JsonFile, readJsonFile } from "../../contract/contents/json.ts";
import { SluiceError } from "../../contract/errors.ts";
import { fieldCheck } from "../../contract/fields/check.ts";
import { parseFields } from "../../contract/fields/parse.ts";
import { checkTree } from "../../contract/gate/check.ts";
import { readListing } from "../../contract/listing.ts";
import { candidateKeys } from "../../contract/paths.ts";
import { parseFilter } from "../../contract/query/filter.ts";
import { readFilters } from "../../contract/query/typed.ts";
import { parseSchema } from "../../contract/schema/parse.ts";
import { readSchema } from "../../contract/schema/read.ts";

const { raw } = String;
const joined = (pieces, maxLength) => fc.string({ unit: fc.constantFrom(...pieces), maxLength });

const SYNTAX = raw`( ) (?: (?i) (?- (?P<n> (?# [ [^ ] { } {2} {,} {3,1} * + ? | ^ $ - \ \w \W \S \d \b \p{L} \p{No} \p \x \u12 \U00110000 \8`;
const patterns = joined([...SYNTAX.split(" "), ..."ad1./é😀 "], 5);
const paths = joined([...'ad1A./\\" é😀\u0301\u001b\0\n', "\ud800", "..", ".git", raw`\351`], 6);
const KEYS = ["name", "pattern", "children", "nodes", "min_occurrence", "max_occurrence", "schema_name", "__proto__"];
const values = fc.oneof(patterns, fc.jsonValue({ maxDepth: 1 }));
const nodes = fc.oneof(fc.record({ name: paths }), fc.dictionary(fc.constantFrom(...KEYS), values, { maxKeys: 3 }));

const FILE = raw`[{"pattern": "r\\d/", "min_occurrence": 1, "children": [{"name": "é"}]}] // runs`;
const damaged = fc
  .tuple(fc.constantFrom("utf8", "utf16le"), fc.nat(), fc.nat(3), fc.uint8Array({ maxLength: 3 }))
  .map(([encoding, place, cut, noise]) => {
    const bytes = Buffer.from(FILE, encoding);
    const at = place % bytes.length;
    return Buffer.concat([bytes.subarray(0, at), noise, bytes.subarray(at + cut)]);
  });
const listings = fc.oneof(
  fc.uint8Array(),
  paths,
  paths.map((path) => `"${path}"`),
);

const typedFilters = fc
  .tuple(
    paths,
    fc.constantFrom("=", "!=", ">=", "<", "~", "^=", "=<", " "),
    joined([...`a1e-.,[]"' `, "null", "1e999"], 4),
  )
  .map((parts) => parts.join(""));
const filters = fc.record({
  type: fc.constantFrom("Condition", "Condition", "Logical", "\x1b"),
  content: fc.record({
    field: paths,
    operator: fc.constantFrom("Eq", "In", "Gt", "Not", "Contains", 1),
    value: values,
    expressions: values,
  }),
});
const fieldRules = fc.dictionary(
  fc.constantFrom("a", "1", "\x1b"),
  fc.record(
    { type: fc.constantFrom("string", "array", "Integer", "\n"), pattern: patterns, min: values, default: values },
    { requiredKeys: [] },
  ),
  { maxKeys: 1 },
);
const jsonFiles = joined(["1", "NaN", "-Infinity", "9007199254740993", '"', "[]", ",", "\\", "\x1b", "\n"], 3).map(
  (value) => `{"a": ${value}}`,
);
function refuse(text: string) {
  throw new SluiceError("invalid_json", `The file ${readJsonFile(Buffer.from(text)).problem}.`);
}

test.each([
  ["a schema file", damaged, readSchema],
  ["a schema", fc.oneof(nodes, fc.array(nodes, { maxLength: 2 }), fc.jsonValue()), parseSchema],
  ["a pattern", fc.tuple(patterns, fc.array(paths)), ([pattern, names]) => checkTree([...names, "é"], { pattern })],
  ["a name", fc.tuple(patterns, fc.array(paths)), ([name, names]) => checkTree([...names, "é"], { name })],
  ["a listing", listings, (content) => checkTree(readListing(content), [{ name: "a", children: [] }])],
  ["a typed path", paths, candidateKeys],
  ["a typed filter", typedFilters, (text) => parseFilter(readFilters([text]))],
  ["a filter", filters, parseFilter],
  ["field rules", fieldRules, (rules) => fieldCheck(parseFields(rules))({ a: "1", 1: [null, 1] })],
  ["a checked file", jsonFiles, (text) => (readJsonFile(Buffer.from(text)) as JsonFile).get?.("a") ?? refuse(text)],
])("whatever is given as %s is read, or refused in a printable sentence", async (_, inputs, read) => {
  const outcomes = { read: 0, refused: 0 };
  const property = fc.property(inputs, (input) => {
    try {
      read(input);
      outcomes.read++;
    } catch (error) {
      if (!(error instanceof SluiceError)) throw error;
      expect(error.message).toMatch(/^\P{Cc}+\.$/u);
      outcomes.refused++;
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(30);
});
