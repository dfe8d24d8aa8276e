// The parts of the console that need no browser.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { previewOf } from "../../client/console/files/preview.ts";
import { splitSearch } from "../../client/console/files/search-text.ts";
import { examination } from "../../client/console/schema/examination.ts";
import { tidyJson } from "../../client/console/schema/text.ts";
import { BucketBlocked, refuseHiddenEtag } from "../../client/console/upload/cors.ts";
import { branchesOf, countOf, withExamples } from "../../client/console/verdict/branches.ts";
import { checkTree } from "../../client/schema.ts";
import { bundleConsole } from "../../scripts/bundle-console.ts";
import { ROOT } from "../../scripts/checkout.ts";
import { tempTree } from "./trees.ts";

test("the first load is under 100 kB, gzipped, and holds no pattern engine", async () => {
  const folder = tempTree();
  const { outputs } = await bundleConsole(folder);
  const loaded = new Set(Object.keys(outputs).filter((name) => /\/console\.(?:js|css)$/.test(name)));
  expect(loaded.size).toBe(2);
  for (const name of loaded) {
    for (const { kind, path } of outputs[name].imports) if (kind === "import-statement") loaded.add(path);
  }
  const files = [...[...loaded].map((name) => join(ROOT, name)), join(folder, "index.html"), join(folder, "icon.svg")];
  expect(files.reduce((sum, file) => sum + gzipSync(readFileSync(file)).length, 0)).toBeLessThan(100_000);
  const sources = [...loaded].flatMap((name) => Object.keys(outputs[name].inputs));
  expect(sources.filter((source) => /re2js|contract\/(?:gate|generate)\//.test(source))).toEqual([]);
});

function preview(name: string, content: string | Buffer) {
  const blob = new Blob([content]);
  return previewOf({ name, file_size: blob.size, stream: () => blob.stream() }, new AbortController().signal);
}

test.each([
  ["commas", 'name,mass\n"é, raw","1,5"\n'],
  ["semicolons and decimal commas", "name;mass\r\né, raw;1,5\r\n"],
  ["Excel's hint", "sep=|\nname|mass\né, raw|1,5"],
  ["a byte-order mark", "\ufeffname;mass\n\né, raw;1,5\n"],
  ["UTF-16 and tabs", Buffer.from("\ufeffname\tmass\r\né, raw\t1,5\r\n", "utf16le")],
  ["Windows-1252", Buffer.from("name;mass\ré, raw;1,5\r", "latin1")],
])("a CSV file with %s is previewed as the same table", async (form, content) => {
  expect(await preview("a.CSV", content)).toEqual({
    kind: "sheet",
    cut: false,
    guessed: form === "Windows-1252",
    rows: [
      ["name", "mass"],
      ["é, raw", "1,5"],
    ],
  });
});

test("a preview of a long text ends on a whole character, and binary data has none", async () => {
  expect(await preview("a.txt", "数".repeat(50_000))).toEqual({
    kind: "text",
    text: "数".repeat(43_690),
    cut: true,
    guessed: false,
  });
  expect(await preview("a.txt", Buffer.from([137, 80, 78, 71, 13, 10, 26, 10, 0, 0, 0, 13]))).toMatchObject({
    kind: "none",
  });
});

test.each([
  ["final run", "final run", []],
  ['"a=b.txt"', "a=b.txt", []],
  ['*.vtk re >= 1e5 and solver="pimple foam"', "*.vtk", ["re >= 1e5", 'solver="pimple foam"']],
  ['grade!=[A, B] "two words"^=x', "", ["grade!=[A, B]", '"two words"^=x']],
])("the search %s is split into words and comparisons", (text, words, comparisons) => {
  expect(splitSearch(text)).toEqual({ words, comparisons });
});

test("a missing pattern that holds a slash is drawn in its folder, and a grouped issue keeps its count", () => {
  const paths = ["run/a.txt", ...Array.from({ length: 30 }, (_, at) => `${at}.tmp`)];
  const schema = [{ name: "run/", children: [{ name: "a.txt" }, { pattern: "[^/]+\\.csv", min_occurrence: 1 }] }];
  const issues = withExamples(checkTree(paths, schema).issues);
  const top = branchesOf(
    "/",
    paths.map((path) => ({ path: `/${path}`, size: 1 })),
    issues,
  );
  expect([countOf(issues), top.filter(({ own }) => own.length > 0).length]).toEqual([31, 4]);
  const run = top.at(-1);
  expect(branchesOf(run.path, run.leavesBelow, run.issuesBelow)).toMatchObject([
    { name: "[^/]+\\.csv", absent: true, own: [{ code: "missing" }] },
    { name: "a.txt", absent: false, own: [] },
  ]);
});

test.each([
  ['{"nodes": [\n{"name": "a"},\n{"pattern": "*.vtk"}]}', 3],
  ['\n{"name": "a/", "children": [\n{"nme": "b"}]}', 3],
  ['[\n{"name": "a.json", "fields": {"x": {"type": "nmber"}}}]', 2],
])("a mistake in the schema %j is placed on its node's line", (text, line) => {
  expect(examination.read(text)).toMatchObject({ line });
});

test("the editor's text reads back as the same value", () => {
  const value = JSON.parse(`[{"__proto__": {}, "a": [], "b": ["${"x".repeat(90)}", null, {"c": "\\n\\\\d"}]}]`);
  expect(JSON.stringify(JSON.parse(tidyJson(value)))).toBe(JSON.stringify(value));
});

test("a part whose ETag the bucket hides is blamed on its CORS policy", () => {
  const part = { method: "PUT", url: "http://127.0.0.1/object?partNumber=1", headers: new Headers() };
  expect(() => refuseHiddenEtag(new Response(), part)).toThrow(BucketBlocked);
  expect(() => refuseHiddenEtag(new Response(null, { headers: { ETag: "a" } }), part)).not.toThrow();
});
