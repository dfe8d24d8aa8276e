import { expect, test } from "vitest";
import { inspect } from "../../contract/contents/flaws.ts";
import { checkTree } from "../../contract/gate/check.ts";
import { RuleFinder } from "../../contract/gate/finder.ts";
import { compileRules } from "../../contract/gate/rules.ts";
import { parseSchema } from "../../contract/schema/parse.ts";

const finderFor = (nodes) => new RuleFinder(compileRules(parseSchema(nodes).nodes));
const FIELDS = { a: { type: "number" }, b: { type: "object", properties: { c: { type: "number" } } }, any: {} };

function inspected(content: string | Uint8Array, fields: object = FIELDS) {
  const rules = finderFor({ name: "f", fields }).contentRulesOf("/f");
  const result = inspect(rules, typeof content === "string" ? Buffer.from(content) : content);
  return result.flaws.length > 0
    ? result.flaws.map(({ problem }) => problem).join("\n")
    : JSON.parse(result.fields ?? "{}");
}

const TEXT = '{\r\n "any": "é"\r\n}\r\n';

test.each([
  ["a byte-order mark", `\ufeff${TEXT}`, { any: "é" }],
  ["UTF-16 from PowerShell", Buffer.from(`\ufeff${TEXT}`, "utf16le"), { any: "é" }],
  ["UTF-16BE without a mark", Buffer.from(TEXT, "utf16le").swap16(), { any: "é" }],
  ["NaN and Infinity where no rule looks", '{"x": NaN, "y": [-Infinity], "b": {"d": Infinity}}', { b: { d: null } }],
  ["NaN inside text", '{"any": "NaN \\" NaN", "x": NaN}', { any: 'NaN " NaN' }],
  [
    "an integer beyond 2^53",
    '{"a": 12345678901234567890, "any": 1234567890123456}',
    { a: "12345678901234567890", any: 1234567890123456 },
  ],
  [
    "a long fraction",
    '{"a": 0.30000000000000004, "any": 12345678901234567.0}',
    { a: 0.30000000000000004, any: 12345678901234568 },
  ],
  ["deep nesting where no rule looks", `{"x": ${"[".repeat(50_000)}${"]".repeat(50_000)}}`, {}],
])("a file with %s is read", (_, content, fields) => {
  expect(inspected(content)).toEqual(fields);
});

test.each([
  ['{"a": NaN}', /Field 'a' must be a number, not NaN/],
  ['{"b": {"c": -Infinity}}', /Field 'b\.c' must be a number, not -Infinity/],
  ['{"a": "NaN"}', /Field 'a' must be a number \(/],
  ['{"a": nan}', /has nan on line 1/],
  ['{"x": NaN,\n"a": 1,\n}', /has } on line 3; .*no comma after the last/],
  ["{'a': 1}", /line 1; .*double quotes/],
  ['{\n// note\n"a": 1}', /line 2; JSON has no comments/],
  ['{"a": 1}\n{"a": 2}', /line 2; keep just one/],
  ['{\r"a": [1,', /ends too early on line 2/],
  ['{"a": \x1b[2J}', /has \\x1b/],
  ["{NaN: 1}", /line 1/],
  ["[1]", /not a JSON object/],
  [" \n", /is empty/],
  [Buffer.from('{\n"any": "é"}', "latin1"), /not UTF-8 on line 2.*save it as UTF-8/],
  [`{"any": ${"[".repeat(32)}${"]".repeat(32)}}`, /'any' nests deeper than 32/],
  ["[".repeat(500_000), /is not JSON/],
  [`{"a": ${'"\\'.repeat(300_000)}`, /line 1/],
])("the file %#, which is wrong, is refused with its cause", (content, problem) => {
  expect(inspected(content)).toMatch(problem);
});

test("a choice matches in either Unicode form", () => {
  expect(inspected('{"a": "e\u0301"}', { a: { enum: ["\u00e9"] } })).toEqual({ a: "e\u0301" });
});

test("a field may have any name", () => {
  const fields = JSON.parse('{"__proto__": {"required": true}, "constructor": {"type": "number"}}');
  expect(Object.entries(inspected('{"__proto__": 1}', fields))).toEqual([["__proto__", 1]]);
});

test("a file gets the rules of every node that it belongs to, and of no other", () => {
  const finder = finderFor([
    {
      pattern: "r.*",
      children: [
        { pattern: ".*", min_size: 1 },
        { name: "named", min_size: 2 },
      ],
    },
    {
      pattern: ".*1/",
      children: [
        { pattern: "x", min_size: 3 },
        { name: "sub", children: [{ name: "x", min_size: 4 }] },
      ],
    },
  ]);
  const sizes = ["/r1/sub/x", "/r1/x", "/r2/named", "/r2/deeper/x", "/x"].map((key) =>
    finder.contentRulesOf(key).map((rule) => rule.minSize),
  );
  expect(sizes).toEqual([[4], [1, 3], [2], [], []]);
});

test.each([
  [{ name: "a/", min_size: 1 }, /"min_size" is for a file/],
  [{ pattern: "a", children: [], fields: {} }, /"fields" is for a file/],
  [{ name: "a", min_size: "1kB" }, /"min_size" must be a whole number.*in bytes/],
  [{ name: "a", min_size: 3, max_size: 2 }, /above "max_size"/],
  [{ name: "a", min_size: 2 ** 21, fields: {} }, /above what a file with "fields" may hold/],
  [{ name: "a", fields: { id: { unique: true } } }, /nodes\[0\] \("a"\)\.fields\.id: "unique" applies only to record/],
  [{ name: "a", fields: { n: { type: "nmber" } } }, /write "number"/],
])("the node %j is refused", (node, message) => {
  expect(() => parseSchema(node)).toThrow(message);
});

test("a check of paths alone says that it has not seen contents", () => {
  expect(checkTree(["a"], { name: "a", min_size: 1 })).toMatchObject({
    ok: true,
    warnings: [expect.stringMatching(/not checked/)],
  });
});
