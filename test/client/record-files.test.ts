// Files of records as people save them. The collection here only keeps what it is sent.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { exportRecords } from "../../client/cli/records/export.ts";
import { importRecords } from "../../client/cli/records/import.ts";
import { tempTree } from "./trees.ts";

const FIELDS = {
  code: { type: "string", required: true },
  mass: { type: "number", min: 0 },
  ok: { type: "boolean" },
  day: { type: "datetime" },
  note: { type: "string" },
  tags: { type: "array" },
  site: { type: "object", properties: { depth: { type: "number" } } },
};
const RECORDS = [
  { code: "007", mass: 1.234, ok: true, day: "2030-02-01", note: "café €" },
  { code: "b", mass: 2500.5, ok: false, day: "2030-01-31T14:05" },
];
const CSV = "code,mass,ok,day,note\n007,1.234,true,2030-02-01,café €\nb,2500.5,false,2030-01-31T14:05,\n";
const GERMAN = "code;mass;ok;day;note\r\n007;1,234;WAHR;01.02.2030;café €\r\nb;2.500,5;FALSCH;31.01.2030 14:05;\r\n";
const LINES = RECORDS.map((record) => JSON.stringify(record)).join("\n");
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const windows1252 = (text) => Buffer.from(text.replace("€", "\x80"), "latin1");

beforeEach(() => {
  const quiet = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  return () => quiet.mockRestore();
});

async function load(name, content, options = {}, fields = FIELDS) {
  const sent = [];
  const collection = {
    getSchema: async () => ({ fields, primary_key_alias: "id" }),
    insertMany: async (records) => {
      sent.push(...JSON.parse(JSON.stringify(records)));
      return { successful: records, failed: [] };
    },
  };
  const report = await importRecords(collection, join(tempTree({ [name]: content }), name), options);
  return { sent, errors: report.toJSON().errors, lines: report.problemLines() };
}

test.each([
  ["clean", "a.csv", CSV],
  ["with a byte-order mark and blank rows", "a.csv", `\ufeff\n${CSV},,,,\n\n`],
  ["with CR alone", "a.csv", CSV.replaceAll("\n", "\r")],
  ["as Excel's Unicode text", "a.txt", utf16(CSV.replaceAll(",", "\t"))],
  ["from a German Excel", "a.csv", GERMAN],
  ["with a sep line and a title", "a.csv", `sep=;\r\nSamples, March;;;;\r\n;;;;\r\n${GERMAN}`],
  ["in Windows-1252, which is named", "a.csv", windows1252(GERMAN), { encoding: "windows-1252" }],
  [
    "from an American Excel",
    "a.csv",
    'Code,Mass,OK,Day,Note,\n007,1.234,TRUE,2/1/2030,café €,\nb,"2,500.50",FALSE,1/31/2030 2:05 PM,NA,\n',
    { null: ["NA"] },
  ],
  ["with spaces after the commas", "a.csv", CSV.replaceAll(",", ", ")],
  ["as a JSON list", "a.json", JSON.stringify(RECORDS)],
  [
    "as indented JSON with a comment and trailing commas",
    "a.json",
    utf16(`// [x]\r\n${JSON.stringify(RECORDS, null, 2).replace(/"\n {2}}/g, '",\n  }')}`),
  ],
  ["as objects one after the other", "a", RECORDS.map((record) => JSON.stringify(record, null, 1)).join("\n")],
  ["as JSON Lines", "a.jsonl", `\ufeff${LINES.replace("\n", "\r\n\r\n")}`],
  ["as JSON Lines that are called JSON", "a.json", LINES],
])("a file %s gives the same records", async (_, name, content, options = {}) => {
  expect(await load(name, content, options)).toEqual({ sent: RECORDS, errors: [], lines: [] });
});

test.each([
  ["a.csv", windows1252(CSV), "line 2: the text is not UTF-8; add --encoding windows-1252"],
  ["a.csv", 'code,note\na,"x\ny"\nb,"open\nc,d\n', "line 4: a quote"],
  ["a.csv", "code,code\na,b\n", 'two columns are called "code"'],
  ["a.csv", "\n", "is empty"],
  ["a.csv", "PK\x03\x04", "workbook"],
  ["a.json", '[{"code": "a"},\n{"code": "b"', "line 2: the record that begins here is never closed"],
  ["a.json", '[{"code": "a"}', "the list is never closed"],
  ["a.json", JSON.stringify({ data: RECORDS }), 'a list under "data"'],
])("broken file %# is refused with its cause", async (name, content, words) => {
  await expect(load(name, content, { skipInvalid: true })).rejects.toThrow(words);
});

describe("with no schema to go by", () => {
  const both = [
    { name: "Ada", city: "Paris" },
    { name: "Bob", city: "Rome" },
  ];

  test.each([
    ["delimiters after the data", "name,city\nAda,Paris,\nBob,Rome,\n"],
    ["a title", "Staff\n\nname,city\nAda,Paris\nBob,Rome\n"],
    ["a title as Excel saves it", "Staff;\nname;city\nAda;Paris\nBob;Rome\n"],
  ])("the header is found despite %s", async (_, content) => {
    expect((await load("a.csv", content, {}, {})).sent).toEqual(both);
  });

  test.each([
    ["row names", '"name","city"\n"a","Ada","Paris"\n"b","Bob","Rome"\n'],
    ["unquoted decimal commas", "name,mass\nA,1\nB,1,5\nC,2,5\n"],
    ["one column of decimal commas", "mass\n1,5\n2,5\n"],
  ])("a row of data is never taken for the header: %s", async (_, content) => {
    await expect(load("a.csv", content, { skipInvalid: true }, {})).rejects.toThrow("--header-line");
  });
});

describe("a bad row", () => {
  test.each([
    [
      "a.csv",
      'code,mass,note\r\na,1,"x\r\ny"\r\n\r\n,-1,\r\n',
      [
        [5, "code", "required"],
        [5, "mass", "minimum"],
      ],
    ],
    [
      "a.csv",
      "code,mass\na,1\nb,heavy\nc,9007199254740993\nd\ne,1,2\n",
      [
        [3, "mass", "not a number"],
        [4, "mass", "too large"],
        [5, null, "1 cell"],
        [6, null, "3 cells"],
      ],
    ],
    [
      "a.csv",
      "code;mass;day\na;;\nb;1.234;01/02/2030\n",
      [
        [3, "mass", "--decimal"],
        [3, "day", "--dates"],
      ],
    ],
    [
      "a.json",
      '[\n{"code": "a"},\n{"code": "b",\n "mass": NaN},\n{"code": "c", "n": [9007199254740993]},\n7]',
      [
        [4, null, "write null"],
        [5, "n[0]", "too large"],
        [6, null, "JSON object"],
      ],
    ],
    [
      "a.jsonl",
      '{"code": "a"}\n{"code": \n\n{"code": 7}',
      [
        [2, null, "ends too early"],
        [4, "code", "string"],
      ],
    ],
  ])("of %s %j is named by line and field", async (name, content, expected) => {
    const { sent, errors } = await load(name, content);
    expect(errors.map(({ line, field, message }) => [line, field, message])).toEqual(
      expected.map(([line, field, words]) => [line, field, expect.stringContaining(words)]),
    );
    expect(sent).toEqual([]);
    expect((await load(name, content, { skipInvalid: true })).sent).toMatchObject([{ code: "a" }]);
  });

  test("that recurs is counted, not listed", async () => {
    const { lines } = await load("a.csv", `code,mass\n${"a,-1\n".repeat(3000)}`);
    expect([lines.length, lines.at(-1)]).toEqual([21, expect.stringContaining("2,980 more")]);
  });
});

describe.each(["csv", "json", "jsonl"])("an export as %s", (format) => {
  const texts = [
    "=SUM(A1)",
    "+1",
    "-x",
    "@a",
    " =1",
    "\t1",
    "'=1",
    "''-",
    "'a",
    'a;=1,"b"\r\nc',
    "]},{\\",
    "\u2028\x1b[2J😀",
  ];
  // Enough to cross the pieces in which a file is read.
  const records = Array.from({ length: 3000 }, (_, n) => ({
    id: `r${n}`,
    code: texts[n % texts.length],
    mass: n / 7,
    tags: [n, "é"],
    site: { depth: -n - 1 },
    "=odd": "x",
  }));

  test("reads back as it was, and no cell of it is a formula", async () => {
    const file = join(tempTree(), `out.${format}`);
    await exportRecords(records, file, { format, columns: ["id"], delimiter: ",", bom: false });
    const text = readFileSync(file, "utf8");
    expect((await load(`a.${format}`, text)).sent).toEqual(records);
    if (format === "csv") expect(text).not.toMatch(/(?:^|,)"?\s*[=+\-@]/m);
  });
});

test("a dotted column fills an object of the schema, and any other column stays text", async () => {
  const { sent } = await load("a.csv", "code,site.depth,Sepal.Length,__proto__\na,3,5.1,x\n");
  expect(JSON.stringify(sent)).toBe('[{"code":"a","site":{"depth":3},"Sepal.Length":"5.1","__proto__":"x"}]');
});

test("a last row of totals is pointed out, once", async () => {
  await load("a.csv", "code,mass\na,1\nTotal,1\n");
  expect(vi.mocked(process.stderr.write).mock.calls).toEqual([[expect.stringContaining("Line 3 looks like")]]);
});

test("a title is passed over without a schema too", async () => {
  expect((await load("a.csv", "Samples, March\n\na;b;c\n1,5;2;3\n", {}, {})).sent).toEqual([
    { a: "1,5", b: "2", c: "3" },
  ]);
});
