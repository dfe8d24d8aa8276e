import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkTree } from "../../contract/gate/check.ts";
import { readListing, understandPaths } from "../../contract/listing.ts";
import { buildManifest, follow } from "../../contract/manifest.ts";
import {
  ancestorsOf,
  candidateKeys,
  compareKeys,
  depthOf,
  endOf,
  nameOf,
  parentOf,
  parsePath,
  pathProblem,
} from "../../contract/paths.ts";

const { raw } = String;
const ANYTHING = [{ pattern: ".*" }];
const manifestOf = (paths, target) =>
  buildManifest(
    paths.map((path) => ({ path })),
    target,
  );

describe("a path", () => {
  test.each([
    [raw`run_1\out.vtk`, "/run_1/out.vtk"],
    ["./run_1//out.vtk", "/run_1/out.vtk"],
    [".\\a\\.\\b\\", "/a/b/"],
    ["/a/.", "/a/"],
    [".", "/"],
    ["", "/"],
    [".a/..b/c ", "/.a/..b/c "],
  ])("typed as %j is understood", (typed, path) => {
    expect(parsePath(typed)).toBe(path);
  });

  test("typed without a slash may be a folder, and may really hold a backslash", () => {
    expect(candidateKeys("e\u0301")).toEqual(["/é", "/é/"]);
    expect(candidateKeys("a\\b")).toEqual(["/a\\b", "/a\\b/", "/a/b", "/a/b/"]);
    expect(() => candidateKeys("a/../b")).toThrow('holds ".."');
  });

  test("comes apart into its folders and its name", () => {
    const parts = (path) => [parentOf(path), nameOf(path), depthOf(path), ancestorsOf(path)];
    expect(parts("/a/b/c/")).toEqual(["/a/b/", "c/", 3, ["/a/", "/a/b/"]]);
    expect(parts("/a")).toEqual(["/", "a", 1, []]);
    expect(parts("/")).toEqual(["/", "", 0, []]);
  });

  test.each([
    ["../a", '".."'],
    ["a/..", '".."'],
    ["/etc/passwd", "absolute"],
    ["a//b", "empty name"],
    ["a/./b", "empty name"],
    ["a\nb", "control character"],
    ["a\u009bb", "control character"],
    ["a\ud800", "not valid Unicode"],
  ])("like %j cannot be stored", (path, words) => {
    expect(pathProblem(path)).toContain(words);
  });

  test.each([
    ["name_bytes", "x".repeat(255), "x"],
    ["name_bytes", "数".repeat(85), "x"],
    ["name_bytes", "\ufb2c".repeat(42), "\ufb2c"],
    ["path_depth", `${"a/".repeat(63)}a`, "/a"],
    ["path_bytes", `${`${"x".repeat(99)}/`.repeat(10)}${"x".repeat(24)}`, "x"],
  ])("may reach %s but not pass it (%#)", (limit, longest, more) => {
    expect(pathProblem(longest)).toBeNull();
    expect(pathProblem(longest + more)).toContain(limit);
  });

  test("sorts by its UTF-8 bytes, with a folder's contents before `endOf` it", async () => {
    const key = fc.string({ unit: fc.constantFrom(..."a/0.é\ud7ff\ue000\uffff😀"), maxLength: 4 });
    const property = fc.property(key, key, (a, b) => {
      expect(compareKeys(a, b)).toBe(Buffer.compare(Buffer.from(a), Buffer.from(b)));
      expect(compareKeys(`${a}/`, b) <= 0 && compareKeys(b, endOf(`${a}/`)) < 0).toBe(b.startsWith(`${a}/`));
    });
    await fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe("a manifest", () => {
  test("keeps odd names as they are spelled, in byte order", () => {
    const paths = ["%3A.txt", "50%.csv", "__proto__", "a#1.txt", "a+b c.dat", "e\u0301", "数据/", "\uffee", "😀"];
    const { entries, findings, warnings } = manifestOf(paths.toReversed());
    expect([entries.map(({ path }) => path), findings.report().ok, warnings]).toEqual([paths, true, []]);
  });

  test.each([
    [["a", "a.txt", "a/b"], "/a is both a file and a folder"],
    [["a", "a/"], "/a is both a file and a folder"],
    [["a", "a"], "/a is listed twice"],
    [["é", "e\u0301"], "/é (\\u{e9}) and /e\u0301 (e\\u{301}) are one name"],
    [["d/é/a", "d/e\u0301/b"], "/d/é (\\u{e9}) and /d/e\u0301 (e\\u{301}) are one name"],
  ])("of %j has a conflict", (paths, words) => {
    const issues = [{ code: "conflict", message: expect.stringContaining(words) }];
    expect(manifestOf(paths).findings.report()).toMatchObject({ ok: false, issues });
  });

  test("out of order is refused", () => {
    const order = { previous: "", files: [] };
    expect([follow(order, "a/b"), follow(order, "a.txt")]).toEqual([null, expect.stringContaining("sort by")]);
  });

  test("names a bad path in a form that is safe to print", () => {
    const [error] = manifestOf(["a\u001b[2J"], "/to/").findings.report().errors;
    expect(error).toBe(raw`Invalid name: /to/a\x1b[2J holds a control character; rename it`);
  });

  test("counts the target folder towards the limits", () => {
    expect(manifestOf(["a/b"], `/${"d/".repeat(63)}`).findings.report().errors[0]).toContain("path_depth");
  });

  test("warns of names that some disks cannot hold", () => {
    const paths = ["t_00:00/a", "t_00:00/b", "aux.txt", "auxiliary", "x ", "m/Co.xyz", "m/CO.xyz", "n/co.xyz"];
    expect(checkTree(paths, ANYTHING)).toMatchObject({
      ok: true,
      warnings: [
        "3 names cannot be written on Windows: /aux.txt, /t_00:00/, /x ",
        "1 name would clash on a disk that ignores letter case: /m/Co.xyz beside CO.xyz",
      ],
    });
  });
});

describe("junk", () => {
  const JUNK = [".DS_Store", "._x", "__MACOSX/a/b", "Thumbs.db", "desktop.ini", ".git/HEAD", ".git/x", ".sluiceignore"];

  test("is left out and counted, and the folder that held it stays", () => {
    const { paths, ignored } = understandPaths([...JUNK, ...JUNK.map((path) => `d/${path}`)]);
    expect([paths, ignored]).toEqual([["d/"], 2 * JUNK.length]);
  });

  test("is not what only looks like it", () => {
    const data = ["._SUCCESS.crc", ".bidsignore", ".gitignore", ".zarray", "_delta_log/0.json"];
    expect(understandPaths(data)).toEqual({ paths: data, ignored: 0 });
  });

  test("reaches the gate only when ignoring is off", () => {
    expect(checkTree([".DS_Store"], [])).toMatchObject({ ok: true, files_checked: 0, files_ignored: 1 });
    expect(checkTree([".DS_Store"], [], { ignore: false })).toMatchObject({ ok: false, files_ignored: 0 });
  });
});

describe("a listing", () => {
  const PATHS = ["a.txt", "a/50% é.txt", "a/b/c ", "e/"];
  const text = PATHS.join("\n");

  test.each([
    ["a byte-order mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16 and CRLF", Buffer.from(`\ufeff${PATHS.join("\r\n")}\r\n`, "utf16le")],
    ["UTF-16 without a mark", Buffer.from(text, "utf16le").swap16()],
    ["blank and repeated lines", `\n${text}\n  \n${text}\n`],
    ["backslashes", text.replaceAll("/", "\\")],
    ["leading slashes", text.replace(/^/gm, "/")],
    ["folders as find prints them", `.\n./a\n./a/b\n${text.replace(/^/gm, "./")}`],
    ["NULs between paths", Buffer.from(PATHS.join("\0"))],
    ["git's quoting", text.replace(PATHS[1], raw`"a/50% \303\251.txt"`)],
  ])("with %s reads like the clean one", (_, content) => {
    expect(understandPaths(readListing(content)).paths).toEqual(PATHS);
  });

  test("of short names between NULs is not taken for UTF-16", () => {
    expect(readListing(Buffer.from("./a.txt\0./b.txt\0"))).toEqual(["./a.txt", "./b.txt"]);
  });

  test("keeps quotes that belong to a name", () => {
    expect(readListing('"x"\nit\'s "x".txt')).toEqual(['"x"', 'it\'s "x".txt']);
  });

  test("in a code page is refused with its line", () => {
    expect(() => readListing(Buffer.from(text, "latin1"))).toThrow("is not UTF-8 on line 2");
  });
});
