import { describe, expect, test } from "vitest";
import { checkTree } from "../../contract/gate/check.ts";

const { raw } = String;
const RUNS = [
  {
    pattern: raw`run_\d{3}/`,
    min_occurrence: 1,
    children: [
      { name: "parameters.dat", min_occurrence: 1, max_occurrence: 1, description: "The solver's input" },
      { pattern: raw`output_\d+\.vtk`, max_occurrence: 10 },
    ],
  },
];
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const missing = (path) => `Missing required item: ${path}`;
const unexpected = (path) => `Unexpected item: ${path}`;

describe("the rules", () => {
  const needs = (name) => [{ name, min_occurrence: 1 }, { pattern: ".*" }];
  const overlapping = [
    { pattern: "a.*", children: needs("x") },
    { pattern: ".*b", children: needs("y") },
  ];
  const many = times(40, (n) => ({ pattern: raw`k${n}_?\d*`, max_occurrence: 1 }));

  // biome-ignore format: a table
  test.each([
    ["a node is optional and unlimited by default", [{ pattern: "a.*" }, { name: "b" }], ["a1", "a2"], []],
    ["a lone node is a schema", { name: "a", min_occurrence: 1 }, [], [missing("/a")]],
    ["a schema may have a name", { schema_name: "s", nodes: [{ name: "a" }] }, ["b"], [unexpected("/b")]],
    ["no nodes allow nothing", [], ["a"], [unexpected("/a")]],
    ["a name is literal", [{ name: "a.c" }], ["abc", "a.c"], [unexpected("/abc")]],
    ["a pattern matches the whole name", [{ pattern: "a|b" }], ["a", "ab"], [unexpected("/ab")]],
    ["anchors are harmless", [{ pattern: "^a$", children: [] }, { pattern: "^b/$" }], ["a/", "b/"], []],
    ["a pattern may be a RegExp", [{ pattern: /r\d\//i }], ["R1/x"], []],
    ["a folder is matched with its slash", [{ name: "a" }, { name: "b/" }], ["a/x", "b/x"], [unexpected("/a/")]],
    ["children let the slash be left out", [{ name: "a", children: [{ name: "x" }] }], ["a/x"], []],
    ["children match only folders", [{ pattern: ".*", children: [] }], ["a"], [unexpected("/a")]],
    ["a catch-all accepts every tree", [{ pattern: ".*", min_occurrence: 0 }], ["a/b/c", "d", "e/"], []],
    ["a file pattern accepts no folder", [{ pattern: raw`.*\.vtk$` }], ["a.vtk/b.vtk"], [unexpected("/a.vtk/")]],
    ["empty children mean an empty folder", [{ pattern: ".", children: [] }], ["a/", "b/x"], [unexpected("/b/x")]],
    ["a named item belongs to no pattern", [{ name: "a" }, { pattern: ".", min_occurrence: 1 }], ["a"], [missing("/.")]],
    ["every matching pattern counts an item", [{ pattern: "a.", min_occurrence: 1 }, { pattern: ".b", min_occurrence: 1 }], ["ab"], []],
    ["every matching pattern applies its children", overlapping, ["ab/z"], [missing("/ab/x"), missing("/ab/y")]],
    ["counts are per folder", RUNS, ["run_001/parameters.dat", "run_002/"], [missing("/run_002/parameters.dat")]],
    ["an absent folder needs no children", [{ name: "a", children: needs("x") }], [], []],
    ["an unexpected folder is one issue", [], ["a/1", "a/2", "a/b/3"], [unexpected("/a/")]],
    ["a maximum of 0 forbids", [{ name: "a", max_occurrence: 0 }], ["a"], ["Too many items: /a (found 1, at most 0)"]],
    ["patterns overlap in a wide level too", many, ["k1", "k12", "k39_", "x"], [unexpected("/x"), raw`Too many items: /k1_?\d* (found 2, at most 1)`]],
    ["a Mac's é matches a Linux schema's", [{ name: "é", children: [{ pattern: "é." }] }], ["e\u0301/e\u0301x"], []],
    ["a Linux é matches a Mac schema's", [{ name: "e\u0301", children: [{ pattern: "e\u0301+" }] }], ["é/éé"], []],
    ["__proto__ is a name like any other", needs("__proto__"), ["constructor"], [missing("/__proto__")]],
  ])("%s", (_, schema, paths, errors) => {
    expect(checkTree(paths, schema)).toMatchObject({ ok: errors.length === 0, errors });
  });
});

describe("a report", () => {
  test("words each issue exactly, with the node's description", () => {
    const report = checkTree([...times(12, (n) => `run_001/output_${n}.vtk`), "unexpected_file.txt"], RUNS);
    expect(report.issues).toEqual([
      {
        code: "missing",
        path: "/run_001/parameters.dat",
        message: "Missing required item: /run_001/parameters.dat",
        description: "The solver's input",
      },
      {
        code: "unexpected",
        path: "/unexpected_file.txt",
        message: "Unexpected item: /unexpected_file.txt",
        hint: raw`allowed here: run_\d{3}/`,
      },
      {
        code: "too_many",
        path: raw`/run_001/output_\d+\.vtk`,
        message: raw`Too many items: /run_001/output_\d+\.vtk (found 12, at most 10)`,
      },
    ]);
    expect(report).toMatchObject({ ok: false, errors: report.issues.map((i) => i.message), files_checked: 13 });
  });

  test("lists 20 issues of one rule, and groups 21", () => {
    const check = (count) =>
      checkTree(
        times(count, (n) => `run_${100 + n}/`),
        RUNS,
      ).issues;
    expect(check(20)).toHaveLength(20);
    expect(check(21)).toMatchObject([{ code: "missing", count: 21 }]);
  });

  test("gives 200,000 files with one mistake one entry, which hides no other mistake", () => {
    const paths = [...times(200_000, (n) => `img_${n}.JPG`), "notes.txt"];
    expect(checkTree(paths, [{ pattern: raw`img_\d+\.jpg` }]).issues).toMatchObject([
      {
        message:
          "Unexpected item: /img_0.JPG (and 199,999 more like it, such as /img_1.JPG, /img_10.JPG, /img_100.JPG)",
        hint: "the letter case differs: did you mean img_0.jpg?",
        count: 200_000,
        examples: ["/img_0.JPG", "/img_1.JPG", "/img_10.JPG", "/img_100.JPG"],
      },
      { message: "Unexpected item: /notes.txt" },
    ]);
  });

  test("stays small, with an exact total, when thousands of rules break", () => {
    const children = times(5000, (n) => ({ name: `file_${n}`, min_occurrence: 1 }));
    const report = checkTree(
      times(30, (n) => `d${n}/`),
      [{ pattern: ".*", children }],
    );
    expect(report.issues.reduce((sum, issue) => sum + (issue.count ?? 1), 0)).toBe(150_000);
    expect(JSON.stringify(report).length).toBeLessThan(1_000_000);
  });
});

describe("a hint", () => {
  const pattern = (source) => [{ pattern: source }];

  // biome-ignore format: a table
  test.each([
    ["paramters.dat", [{ name: "parameters.dat" }], "did you mean parameters.dat?"],
    ["Readme.md", [{ name: "README.md" }], "the letter case differs: did you mean README.md?"],
    ["data.EDF", pattern(raw`.*\.edf`), "the letter case differs: did you mean data.edf?"],
    ["run_7/", RUNS, "expected 3 digits: did you mean run_007/?"],
    ["run_0007/", RUNS, "expected 3 digits: did you mean run_007/?"],
    ["run_1234/", RUNS, "expected 3 digits, not 4"],
    ["run-007/", RUNS, "the separator differs: did you mean run_007/?"],
    ["ouptut_1.vtk", pattern(raw`output_\d+\.vtk`), "did you mean output_1.vtk?"],
    ["a.txt ", [{ name: "a.txt" }], "the name begins or ends with a space: did you mean a.txt?"],
    ["a.txt.bak", [{ name: "a.txt" }], '".bak" is extra: did you mean a.txt?'],
    ["a (1).txt", [{ name: "a.txt" }], '" (1)" is extra: did you mean a.txt?'],
    ["run_007", RUNS, "the schema expects a folder of this name, not a file"],
    ["logs/", [{ name: "logs" }], "to allow a folder, end logs with / or give it children"],
    ["run_12.vtk", pattern("run_d+.vtk"), raw`lost a backslash; in JavaScript write it as a RegExp, /run_\d+.vtk/`],
    ["dose_12", pattern("dose_dd"), raw`lost a backslash; in JavaScript write it as a RegExp, /dose_\d\d/`],
    ["out_1.vtk", pattern("out_*.vtk"), raw`shell wildcard; write "pattern": "out_.*\\.vtk"`],
    ["a.vtk", [{ name: "*.vtk" }], raw`shell wildcard; write "pattern": ".*\\.vtk"`],
    ["r1", [{ name: raw`r\d+` }], 'make it a "pattern"'],
    ["data/run_001/parameters.dat", RUNS, "give that folder itself, not its parent"],
    ["parameters.dat", RUNS, raw`it belongs inside run_\d{3}/; if this folder is one of those, give its parent`],
    ["run_001/old/parameters.dat", RUNS, "move them one folder up"],
    ["run_001/run_002/", RUNS, "it belongs one folder up"],
    ["a/x", [{ name: "a", children: [] }], "this folder must be empty"],
    ["Core", [{ name: "core", max_occurrence: 0 }, { name: "b" }], "allowed here: b"],
    ["zzz", times(8, (n) => ({ name: `${n}` })), "allowed here: 0, 1, 2, 3, 4, 5 and 2 more"],
  ])("explains %j", (path, schema, hint) => {
    expect(checkTree([path], schema).issues.find(({ code }) => code === "unexpected").hint).toContain(hint);
  });

  test("on a missing item names its near miss, or the shortfall", () => {
    const first = (paths, schema) => checkTree(paths, schema).issues[0].hint;
    expect(first(["run_001/paramters.dat"], RUNS)).toBe("paramters.dat is there, which nearly matches");
    expect(first(["a"], [{ pattern: ".", min_occurrence: 3 }])).toBe("found 1, at least 3 needed");
  });
});

describe("skipping", () => {
  const skip = (paths, schema = RUNS) => checkTree(paths, schema, { on_invalid: "skip" });

  test("reports unexpected items and passes the rest", () => {
    const errors = [unexpected("/old/"), unexpected("/run_001/x")];
    expect(skip(["run_001/parameters.dat", "run_001/x", "old/a", "old/b"])).toMatchObject({ ok: true, errors });
  });

  test("never excuses a missing item, a surplus or a bad name", () => {
    expect(skip(["run_001/x"]).ok).toBe(false);
    expect(skip(["a", "b"], [{ pattern: ".", max_occurrence: 1 }]).ok).toBe(false);
    expect(skip(["run_001/parameters.dat", "../x"]).ok).toBe(false);
  });

  test("does not count an item that an overlapping node refuses", () => {
    const schema = [
      { pattern: "a", children: [{ name: "x", min_occurrence: 1 }] },
      { pattern: ".", children: [] },
    ];
    expect(skip(["a/x"], schema)).toMatchObject({ ok: false, errors: [missing("/a/x"), unexpected("/a/x")] });
  });
});
