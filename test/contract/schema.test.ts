import { describe, expect, test } from "vitest";
import { SluiceError } from "../../contract/errors.ts";
import { schemaToJson } from "../../contract/schema/nodes.ts";
import { parseSchema } from "../../contract/schema/parse.ts";
import { readSchema } from "../../contract/schema/read.ts";

const { raw } = String;
const NODES = [{ pattern: raw`données_\d+`, max_occurrence: null, children: [{ name: "a\u00a0b" }] }];
const CLEAN = JSON.stringify(NODES, null, 2);

function refusal(call) {
  try {
    call();
  } catch (error) {
    expect(error).toBeInstanceOf(SluiceError);
    return error;
  }
  return expect.unreachable();
}

describe("a schema file", () => {
  test.each([
    ["a byte-order mark", Buffer.from(`\ufeff${CLEAN}`)],
    ["a byte-order mark in a string", `\ufeff${CLEAN}`],
    ["UTF-16 from PowerShell", Buffer.from(`\ufeff${CLEAN}\r\n`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16()],
    ["UTF-16 without a mark", Buffer.from(JSON.stringify(NODES), "utf16le")],
    ["CRLF and blank lines", CLEAN.replaceAll("\n", "\r\n\r\n")],
    ["comments", `// 5" disks\n${CLEAN.replace("{", "{ /* runs */")}`],
    ["a trailing comma", CLEAN.replace(/\n\]$/, ",\n]")],
    ["no-break spaces as indentation", CLEAN.replaceAll("  ", "\u00a0")],
    ["a Markdown fence", `\`\`\`json\n${CLEAN}\n\`\`\`\n`],
  ])("with %s reads like the clean one", (_, content) => {
    expect(readSchema(content)).toEqual({ schema_name: null, nodes: NODES });
  });

  test.each([
    ['{"name": "a", "max_occurrence": None}', "write null for Python's None"],
    ['{"name": "a", "max_occurrence": Infinity}', "write null for no limit"],
    ['{"name": True}', "in lower case"],
    ["{'name': 'a'}", "put text in double quotes"],
    [raw`{"pattern": r"\d"}`, "write a raw string"],
    [raw`{"pattern": "\d+"}`, "double every backslash"],
    ["{“name”: “a”}", "plain double quotes"],
    ["# runs", "begin a comment with //"],
    ['{"name": "a"} {"name": "b"}', "put a comma before it"],
    ['{"name": "a", "name": "b"}', 'the key "name" stands twice'],
    ["\u001b]0;x", raw`cannot read \x1b`],
  ])("holding %j is refused with its line and the fix", (line, fix) => {
    const { code, message } = refusal(() => readSchema(`[\r\n${line}\r\n]`, "s.json"));
    expect([code, message.slice(0, 16)]).toEqual(["invalid_schema", "s.json, line 2: "]);
    expect(message).toContain(fix);
  });

  test.each([
    ["nothing", " \n", "it is empty"],
    ["half a schema", '[{"name": "a"}', "add the missing ]"],
    ["a Windows code page", Buffer.from(CLEAN, "latin1"), "is not UTF-8 on line 3"],
    ["endless nesting", "[".repeat(100_000), "nested too deeply"],
    ["a \\b with one backslash", raw`{"pattern": "\bx"}`, "two backslashes"],
  ])("of %s is refused", (_, content, words) => {
    expect(refusal(() => readSchema(content)).message).toContain(words);
  });
});

describe("a schema", () => {
  test.each([
    [{ name: "a", min_occurence: 1 }, 'unknown key "min_occurence"; write "min_occurrence"'],
    [{ name: "a", max: 1 }, 'write "max_occurrence"'],
    [JSON.parse('{"name": "a", "__proto__": {}}'), 'unknown key "__proto__"'],
    [{ name: "a", min_occurrence: "1" }, "without quotes"],
    [{ name: "a", max_occurrence: -1 }, "or null for no limit"],
    [{ name: "a", min_occurrence: 1.5 }, "whole number"],
    [{ name: "a", min_occurrence: 2, max_occurrence: 1 }, "is above"],
    [{ name: "a", pattern: "a" }, "keep one"],
    [{ min_occurrence: 1 }, "add one"],
    [{ name: 7 }, "text in quotes"],
    [{ name: "a", children: { name: "b" } }, "a list of nodes"],
    ["a.txt", 'such as {"name": "a.txt"}'],
    [{ name: "a/b" }, '"children"'],
    [{ name: ".." }, 'holds ".."'],
    [{ pattern: "" }, 'write ".*"'],
    [{ pattern: "*.vtk" }, raw`write ".*\\.vtk"`],
    [{ pattern: "**/*.vtk" }, raw`write ".*\\.vtk"`],
    [{ pattern: raw`run_\d+/out\.vtk` }, "one name, not a path"],
    [{ pattern: "data/*.vtk" }, "one name, not a path"],
    [{ pattern: "(?!tmp).*" }, "a lookahead"],
  ])("with the node %j is refused, naming the node and the fix", (node, fix) => {
    const { code, message } = refusal(() => parseSchema([{ name: "top", children: [{ name: "fine" }, node] }]));
    expect(code).toBe("invalid_schema");
    expect(message).toContain("nodes[0].children[1]");
    expect(message).toContain(fix);
  });

  test.each(["a/", "a/?", "^(a/|b/)$", "[^/]+", raw`a\/\Z`])("may use a slash as in %s", (pattern) => {
    expect(parseSchema({ pattern }).nodes).toEqual([{ pattern }]);
  });

  test("reads Python's None as absent", () => {
    const node = { name: "a", pattern: null, children: null, min_occurrence: null };
    expect(parseSchema(node).nodes).toEqual([{ name: "a" }]);
  });

  const nested = (depth) => (depth === 0 ? [] : [{ name: "a", children: nested(depth - 1) }]);
  test.each([
    ["schema_nodes", (over) => Array(10_000 + over).fill({ name: "a" })],
    ["path_depth", (over) => nested(64 + over)],
    ["pattern_length", (over) => ({ pattern: "a".repeat(16_384 + over) })],
    ["schema_bytes", (over) => ({ name: "a", description: "x".repeat(2 ** 20 - 31 + over) })],
  ])("may reach the limit %s but not pass it", (limit, make) => {
    expect(parseSchema(make(0)).nodes).not.toEqual([]);
    expect(refusal(() => parseSchema(make(1)))).toMatchObject({ code: "limit_exceeded", details: { limit } });
  });

  test("written in code keeps its name and its RegExps", () => {
    const schema = Object.assign([{ pattern: /a\d\//i }], { schema_name: "s" });
    expect(parseSchema(schemaToJson(schema))).toEqual({ schema_name: "s", nodes: [{ pattern: raw`(?i)a\d/` }] });
  });

  test("written in code is refused if JSON cannot hold it", () => {
    const loop = { name: "a", children: [] };
    loop.children.push(loop);
    for (const schema of [undefined, loop, { name: /a/ }, { name: "a", min_occurrence: 1n }]) {
      expect(refusal(() => parseSchema(schemaToJson(schema))).code).toBe("invalid_schema");
    }
  });
});
