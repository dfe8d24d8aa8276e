import * as fc from "fast-check";
import { expect, test } from "vitest";
import { checkTree, generateSchema, readSchema } from "../../client/schema.ts";
import { generateFromPaths } from "../../contract/generate/generate.ts";
import { nameProblem } from "../../contract/paths.ts";
import { schemaToJson } from "../../contract/schema/nodes.ts";
import { range } from "./generated.ts";

const SETTINGS = { seed: 20_240_131, numRuns: 300 };

const WORDS =
  "a b A B C A01 B2 run Run cat dog T1w CO2 é e\u0301 \u0301 数据 Жук 😀 ٣ ² ACGTAC GGTACA T32TQM __proto__".split(" ");
const NUMBERS = "0 1 7 01 007 12 2024 0.5 1.50 2020.001 -3 +2 1e-05 2E3 2024-01-31 12:30 3fa9c01b 12345678".split(" ");
const IDS = ["0123456789abcdef", "123e4567-e89b-12d3-a456-426614174000", "zq81mm4p"];
const part = fc.oneof(
  { weight: 5, arbitrary: fc.constantFrom(...WORDS) },
  { weight: 5, arbitrary: fc.constantFrom(...NUMBERS, ...IDS) },
  { weight: 3, arbitrary: fc.nat(3000).map(String) },
  { weight: 3, arbitrary: fc.stringMatching(/^[a-z]{1,6}$/) },
  { weight: 1, arbitrary: fc.string({ unit: "binary", minLength: 1, maxLength: 3 }) },
  { weight: 1, arbitrary: fc.string({ minLength: 1, maxLength: 3 }) },
);
const separator = fc.constantFrom("_", "_", "_", "-", ".", " ", "", "=", "(", "]", "^", " - ");

/** Names of one form, in which some slots vary, as in real folders. */
const family = fc
  .array(fc.tuple(separator, fc.array(fc.oneof(part, part, part, fc.constant(null)), { minLength: 1, maxLength: 6 })), {
    minLength: 1,
    maxLength: 4,
  })
  .chain((slots) =>
    fc.array(
      fc.tuple(
        ...slots.map(([lead, values], at) =>
          fc.constantFrom(...values).map((value) => (value === null ? "" : (at ? lead : "") + value)),
        ),
      ),
      { minLength: 1, maxLength: 9 },
    ),
  )
  .map((names) =>
    names.map((parts) => parts.join("").normalize("NFC")).filter((name) => !nameProblem(name) && !name.includes("\\")),
  );

const files = fc
  .tuple(family, fc.constantFrom("", ".txt", ".txt", ".tar.gz", ".h5", ".001"))
  .map(([names, extension]) => names.map((name) => name + extension));

/** Siblings hold one of two contents, in whole or in part. */
function folder(depth) {
  const own = fc.array(files, { maxLength: 2 }).map((lists) => lists.flat());
  if (depth === 0) return own;
  const siblings = fc.tuple(family, folder(depth - 1), folder(depth - 1), fc.nat(4)).map(([names, usual, other, odd]) =>
    names.flatMap((name, at) => {
      const inside = at % 5 === odd ? other : usual.filter((_, index) => odd < 2 || (index + at) % 3 > 0);
      return [`${name}/`, ...inside.slice(0, 25).map((path) => `${name}/${path}`)];
    }),
  );
  return fc.tuple(own, fc.array(siblings, { maxLength: 2 })).map((lists) => lists.flat(2));
}

const share = fc.oneof(fc.constantFrom(0, 1), fc.double({ min: 0, max: 1, noNaN: true }));
const options = fc.oneof(
  fc.record({ default_required: fc.boolean() }),
  fc.record(
    {
      default_required: fc.boolean(),
      min_files_for_pattern: fc.integer({ min: 1, max: 6 }),
      similarity_threshold: share,
      confidence_threshold: share,
    },
    { requiredKeys: [] },
  ),
);

function expectSound(paths, schema) {
  const saved = readSchema(JSON.stringify(schemaToJson(schema)));
  expect(saved).toEqual({ schema_name: schema.schema_name, nodes: [...schema] });
  expect(checkTree(paths, saved).errors).toEqual([]);
}

test("any tree, with any options, passes its own schema, which can be saved and ignores the order of paths", async () => {
  await fc.assert(
    fc.property(folder(2), options, (paths, chosen) => {
      const { schema, warnings } = generateFromPaths(paths, chosen);
      expectSound(paths, schema);
      expect(warnings.join()).not.toContain("limits");
      expect(generateSchema(paths.toReversed(), chosen)).toEqual(schema);
    }),
    SETTINGS,
  );
});

const word = (count) => count.toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[digit]);

test.each([
  ["too many names", range(10_050, (n) => `f${n}.txt`), { confidence_threshold: 1 }],
  ["too many bytes", range(4500, (n) => `${"x".repeat(230)}${n}.txt`), { confidence_threshold: 1 }],
  ["too many unlike folders", range(5100, (n) => `${word(n)}/a.${word(n + 30_000)}`), { default_required: true }],
])("a tree with %s for a faithful schema gets a wider one, and a warning", (_, paths, chosen) => {
  const { schema, warnings } = generateFromPaths(paths, chosen);
  expectSound(paths, schema);
  expect(warnings).toEqual([expect.stringContaining("size limits")]);
});

test("the deepest path and the longest names fit", () => {
  const paths = [`${"d/".repeat(63)}f`, `${"e/".repeat(64)}`, ...range(3, (n) => `${n}_`.repeat(127))];
  expectSound(paths, generateSchema(paths, { default_required: true }));
});

test("every digit of this runtime's Unicode is taken by the pattern made for it", () => {
  const digits = range(0x1ffff, (code) => String.fromCodePoint(code)).filter((char) => /\p{Nd}/u.test(char));
  const paths = digits.map((digit) => `f_${digit}.txt`);
  expectSound(paths, generateSchema(paths));
});
