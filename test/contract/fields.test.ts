import { describe, expect, test } from "vitest";
import { fieldCheck, MAX_VIOLATIONS } from "../../contract/fields/check.ts";
import { withDefaults } from "../../contract/fields/defaults.ts";
import { mergeFields, parseFields } from "../../contract/fields/parse.ts";
import { allOf, condition, parseFilter } from "../../contract/query/filter.ts";
import { readFilters } from "../../contract/query/typed.ts";

const check = (fields, record, options?) => fieldCheck(parseFields(fields))(record, options);
const broken = (rule, value) => check({ f: rule }, { f: value }).map(({ constraint }) => constraint);

describe("a rule at its boundaries", () => {
  test.each([
    [{ type: "string" }, ["", null, undefined], { type: [0, true, [], {}] }],
    [{ type: "number" }, [0, -1.5, 1e308], { type: ["1", true, Number.NaN, Infinity, -Infinity] }],
    [{ type: "boolean" }, [true, false], { type: [0, "true"] }],
    [{ type: "array" }, [[], [1, "a"]], { type: [{}, "[]"] }],
    [{ type: "object" }, [{}], { type: [[], "{}"] }],
    [{ required: true }, [0, false, "", [], {}], { required: [null, undefined], type: [Number.NaN] }],
    [
      { type: "string", min_length: 2, max_length: 3 },
      ["ab", "😀😀😀"],
      { min_length: ["a", "😀"], max_length: ["abcd"] },
    ],
    [{ type: "string", max_length: 0 }, [""], { max_length: ["a"] }],
    [{ type: "string", pattern: "b\\d" }, ["ab1c"], { pattern: ["b", ""] }],
    [{ type: "string", pattern: "^\\w+é$" }, ["café", "cafe\u0301"], { pattern: ["café!"] }],
    [{ type: "string", pattern: "^(a+)+$" }, ["aa"], { pattern: [`${"a".repeat(5000)}!`] }],
    [{ type: "number", min: 0, max: 1.5 }, [0, 1.5], { min: [-5e-324], max: [1.5000000000000002] }],
    [{ field_type: "Integer" }, [0, -3, 1e3], { type: [0.5, "1"] }],
    [{ type: "array", min_items: 1, max_items: 2 }, [[0], [0, 0]], { min_items: [[]], max_items: [[0, 0, 0]] }],
    [{ type: "array", items: { type: "number" } }, [[1, null]], { type: [["1"], [Number.NaN]] }],
    [{ enum: [0, "a", { x: 1, y: 2 }] }, [0, "a", { y: 2, x: 1 }, null], { enum: ["0", false, "A", { x: 1 }] }],
    [
      { type: "datetime" },
      ["2024-02-29", "2000-02-29T23:59:59.123456789Z", "2030-01-31 12:00+14:00", "2030-01-31T12:00:00-0330"],
      {
        format: [
          "2023-02-29",
          "1900-02-29",
          "2030-04-31",
          "2030-13-01",
          "2030-01-01T24:00",
          "2030-01-01T",
          "12:00",
          "1/2/2030",
          "",
        ],
        type: [0],
      },
    ],
    [
      { type: "datetime", format: "date-time" },
      ["2030-01-31T00:00:00Z"],
      { format: ["2030-01-31", "2030-01-31T00:60"] },
    ],
    [{ type: "datetime", format: "date" }, ["2030-01-31"], { format: ["2030-01-31T00:00:00Z", "2030-1-31"] }],
    [{ type: "datetime", format: "time" }, ["00:00", "23:59:59.9Z"], { format: ["24:00", "2030-01-31"] }],
    [{ type: "datetime", enum: ["2030-01-01"] }, ["2030-01-01T01:00:00.0+01:00"], { enum: ["2030-01-01T00:00:00.1Z"] }],
    [
      { type: "email" },
      ["a@b.co", "o'neil+x@sub.münchen.de"],
      { pattern: ["a", "a@b", "a b@c.de", "a@b..de", ".a@b.de", "a@-b.de", "a@b.de\n"], type: [1] },
    ],
    [
      { type: "email", max_length: 7, pattern: "\\.de$" },
      ["ab@c.de"],
      { max_length: ["abc@c.de"], pattern: ["a@b.fr", "a.de"] },
    ],
    [
      { type: "url" },
      ["https://example.org/a?b#c", "s3://bucket/key"],
      { pattern: ["example.org", "https://", "http://a b", "javascript://%0aalert(1)"] },
    ],
  ])("%j", (rule, good, bad) => {
    for (const value of good) expect([value, broken(rule, value)]).toEqual([value, []]);
    for (const [constraint, values] of Object.entries(bad)) {
      for (const value of values) expect([value, broken(rule, value)]).toEqual([value, [constraint]]);
    }
  });
});

describe("a record", () => {
  const fields = {
    address: { type: "object", properties: { city: { type: "string", required: true }, land: { default: "NO" } } },
    tags: { type: "array", max_items: 2, items: { type: "string" } },
    constructor: { required: true, default: 0 },
  };

  test("gets every violation, under its nested name, and none for a field without a rule", () => {
    const found = check(fields, { address: {}, tags: ["a", "b", 3], free: Number.NaN });
    expect(found.map(({ field }) => field)).toEqual(["address.city", "tags", "tags[2]", "constructor"]);
    expect(check(fields, { tags: [] }, { partial: true })).toEqual([]);
    expect(check(fields, { tags: Array(5000).fill(0) })).toHaveLength(MAX_VIOLATIONS);
  });

  test("gets defaults where it has no value, and is itself left alone", () => {
    const record = { address: { land: null } };
    expect(withDefaults(fields, record)).toEqual({ address: { land: "NO" }, constructor: 0 });
    expect(record).toEqual({ address: { land: null } });
    expect(withDefaults(fields, { constructor: false })).toEqual({ constructor: false });
  });
});

describe("a rule set", () => {
  test.each([
    [{ type: "strnig" }, 'fields.f: unknown type "strnig"; write "string"'],
    ["string", 'fields.f: a rule is an object, such as {"type": "string"}'],
    [{ type: "string", minlength: 1 }, 'write "min_length"'],
    [{ type: "string", min: 1 }, 'write "min_length"'],
    [{ min: 1 }, "needs the type number"],
    [{ type: "number", min: "1" }, "without quotes"],
    [{ type: "number", min: 2, max: 1 }, '"min" (2) is above "max" (1)'],
    [{ type: "array", min_items: -1 }, "0 or more"],
    [{ type: "number", min: 1, default: 0 }, "the default breaks its own rule"],
    [{ enum: ["a"], default: "b" }, "the default breaks its own rule"],
    [{ type: "number", enum: ["a"] }, "a choice breaks its own rule"],
    [{ enum: [] }, "one value or more"],
    [{ type: "string", pattern: "(" }, "not a regular expression"],
    [{ type: "string", pattern: "(?<=a)b" }, "fields.f: the pattern"],
    [{ type: "datetime", format: "week" }, '"date-time"'],
    [{ type: "array", unique: true }, '"unique" does not apply'],
    [{ type: "array", items: { unique: true } }, "fields.f.items"],
    [{ type: "object", properties: { g: { type: "Vector" } } }, "fields.f.properties.g"],
  ])("is refused with %j", (rule, words) => {
    expect(() => parseFields({ f: rule })).toThrow(words);
  });

  test("can stand elsewhere, where nothing is unique", () => {
    const elsewhere = () => parseFields({ f: { unique: true } }, { place: "nodes[0].fields", unique: false });
    expect(elsewhere).toThrow("at nodes[0].fields.f");
  });

  test("is read as ekoDB's clients write it", () => {
    const unset = { default: null, enums: [], min: null, regex: null, index: null };
    const written = {
      a: { ...unset, field_type: "String", regex: "^a", enums: ["a"] },
      b: { ...unset, field_type: "Float" },
      c: { ...unset, field_type: "DateTime", required: false },
    };
    const ours = {
      a: { type: "string", pattern: "^a", enum: ["a"] },
      b: { type: "number" },
      c: { type: "datetime", required: false },
    };
    expect(parseFields(written)).toEqual(ours);
  });

  test("is merged key by key, and a new type drops the rules of the old", () => {
    const old = {
      o: { type: "object", properties: { n: { type: "number", min: 0 } } },
      s: { type: "string", max_length: 3, required: true },
    };
    expect(mergeFields(old, { o: { properties: { n: { max: 9, min: null } } }, s: { field_type: "Integer" } })).toEqual(
      {
        o: { type: "object", properties: { n: { type: "number", min: 0, max: 9 } } },
        s: { type: "number", integer: true, required: true },
      },
    );
  });
});

describe("a typed filter", () => {
  test.each([
    ["reynolds>=1e5", "reynolds", "Gte", 1e5],
    [" mesh.cells < -2.5 ", "mesh.cells", "Lt", -2.5],
    ["solver=pimple", "solver", "Eq", "pimple"],
    ["note==a=b", "note", "Eq", "a=b"],
    ["run=007", "run", "Eq", "007"],
    ["run='7'", "run", "Eq", "7"],
    ["zip=10115", "zip", "Eq", "10115"],
    ["done!=True", "done", "Ne", true],
    ["zip=null", "zip", "Eq", null],
    ['a=[1, "x,y", z]', "a", "In", [1, "x,y", "z"]],
    ["a!=[]", "a", "NotIn", []],
    ["tags~3", "tags", "Contains", 3],
    ["name^=12", "name", "StartsWith", "12"],
    ["name$=.vtk", "name", "EndsWith", ".vtk"],
    ['"a=b">2030-01-01', "a=b", "Gt", "2030-01-01"],
  ])("%s is read", (text, field, operator, value) => {
    expect(parseFilter(readFilters([text], { zip: { type: "string" } }))).toEqual(
      allOf([condition(field, operator, value)]),
    );
  });

  test.each(["reynolds", "=1", "a>", "a=>1", "a<>1", "a>true", "1<a<2x", "a>1 and b<2", "n=many"])(
    "%s gets an example",
    (text) => {
      expect(() => readFilters([text], { n: { type: "number" } })).toThrow("such as 'reynolds>=1e5'");
    },
  );
});
