import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { BrowserDataSource, MemoryDataSource } from "../../client/index.ts";
import { checkPath, LocalDataSource } from "../../client/node/index.ts";
import { tempTree } from "./trees.ts";

const ANYTHING = [{ pattern: ".*" }];

async function scanned(source) {
  const { entries, ignored, problems } = await source.scan();
  const reasons = Object.fromEntries(problems.map(({ path, reason }) => [path, reason]));
  return { paths: entries.map(({ path }) => path).sort(), ignored, reasons };
}

function withLinks(files, links) {
  const root = tempTree(files);
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(root, path));
  return root;
}

describe.each([
  ["on disk", (files, options) => new LocalDataSource(tempTree(files), options)],
  ["in memory", (files, options) => new MemoryDataSource(files, options)],
])("files %s", (_, sourceOf) => {
  const junk = [".DS_Store", "a/._x", "__MACOSX/a/b", "a/Thumbs.db", "desktop.ini", ".git/HEAD", ".git/refs/x"];
  const data = ["._SUCCESS.crc", ".bidsignore", "_delta_log/0.json", "a/.zarray"];
  const filesOf = (paths) => Object.fromEntries(paths.map((path) => [path, "x"]));

  test("junk is left out and counted, and data that looks like it is kept", async () => {
    const { paths, ignored } = await scanned(sourceOf(filesOf([...junk, ...data])));
    expect(ignored).toBe(junk.length);
    expect(paths.filter((path) => !path.endsWith("/"))).toEqual(data);
  });

  test("a folder that holds only junk stays, empty", async () => {
    expect((await scanned(sourceOf({ "a/.DS_Store": "x", "b/": null }))).paths).toEqual(["a/", "b/"]);
  });

  test("ignore: false keeps everything", async () => {
    const files = { ...filesOf(junk), ".sluiceignore": "*" };
    const scan = await scanned(sourceOf(files, { ignore: false }));
    expect(scan).toEqual({ paths: Object.keys(files).sort(), ignored: 0, reasons: {} });
  });

  test(".sluiceignore reads as .gitignore does, and a deeper one wins", async () => {
    const rules = { ".sluiceignore": "# scratch\n*.log\n!keep.log\n/top\ntmp/\n", "b/.sluiceignore": "!*.log\n" };
    const kept = ["A.LOG", "a/keep.log", "a/tmp", "a/top", "b/x.log"];
    const dropped = ["x.log", "a/x.log", "top", "tmp/1", "tmp/keep.log"];
    const { paths, ignored } = await scanned(sourceOf({ ...rules, ...filesOf([...kept, ...dropped]) }));
    expect(paths.filter((path) => !path.endsWith("/"))).toEqual(kept);
    expect(ignored).toBe(dropped.length + 2);
  });

  test.each([
    ["a byte-order mark and CRLF", "\ufeff*.log\r\n\r\né.txt\r\n"],
    ["UTF-16", Buffer.from("\ufeff*.log\r\né.txt\r\n", "utf16le")],
    ["decomposed accents and trailing spaces", "*.log  \ne\u0301.txt"],
  ])(".sluiceignore with %s reads like the clean file", async (_, rules) => {
    const scan = await scanned(sourceOf({ ".sluiceignore": rules, ...filesOf(["a.log", "é.txt", "kept"]) }));
    expect(scan.paths).toEqual(["kept"]);
  });
});

describe("links", () => {
  test("to a file or folder inside the source are followed", async () => {
    const root = withLinks({ "mesh/points": "12345" }, { copy: "mesh", one: "mesh/points" });
    const source = new LocalDataSource(root);
    expect(await scanned(source)).toEqual({ paths: ["copy/points", "mesh/points", "one"], ignored: 0, reasons: {} });
    expect(`${source.read({ path: "copy/points", size: 5 })}`).toBe("12345");
  });

  test("that loop or are broken are each named", async () => {
    const links = { self: "self", broken: "absent", "a/up": "..", "a/b": "../b", "b/a": "../a" };
    const { reasons } = await scanned(new LocalDataSource(withLinks({ "a/": null, "b/": null }, links)));
    const loops = ["self", "a/up", "a/b/a", "b/a/b", "b/a/up"].map((path) => [path, "is a link that loops; remove it"]);
    expect(reasons).toEqual({ ...Object.fromEntries(loops), broken: "is a link to nothing; mend or remove it" });
  });

  test("that leave the source are named with the option that allows them", async () => {
    const around = withLinks({ "data/": null, "data2/x": "x" }, { "data/out": "../data2" });
    const root = join(around, "data");
    expect((await scanned(new LocalDataSource(root))).reasons.out).toContain("allowOutsideLinks");
    expect((await scanned(new LocalDataSource(root, { allowOutsideLinks: true }))).paths).toEqual(["out/x"]);
  });

  test("may lead to the source itself", async () => {
    const around = withLinks({ "data/a": "x" }, { latest: "data", "data/b": "a" });
    expect((await scanned(new LocalDataSource(join(around, "latest")))).paths).toEqual(["a", "b"]);
  });
});

describe("what cannot be uploaded is named", () => {
  test("a pipe and a socket, unless they are ignored", async () => {
    const root = tempTree({ ".sluiceignore": "quiet", "a/": null });
    execFileSync("mkfifo", ["pipe", "quiet", "a/.sluiceignore"], { cwd: root });
    const socket = createServer().listen(join(root, "socket"));
    onTestFinished(() => void socket.close());
    await once(socket, "listening");
    const { reasons } = await scanned(new LocalDataSource(root));
    expect(Object.keys(reasons).sort()).toEqual(["a/.sluiceignore", "pipe", "socket"]);
    expect((await scanned(new LocalDataSource(join(root, "pipe")))).reasons.pipe).toContain("pipe or device");
  });

  test("a file that became a pipe after the scan", async () => {
    const root = tempTree({ a: "x" });
    const source = new LocalDataSource(root);
    const [entry] = (await source.scan()).entries;
    rmSync(join(root, "a"));
    execFileSync("mkfifo", [join(root, "a")]);
    expect(() => source.read(entry)).toThrow("Unreadable item: a ");
  });

  test("a file or folder that is closed to the user", () => {
    const root = tempTree({ open: "x", closed: "x", "shut/": null });
    chmodSync(root, 0o755);
    for (const name of ["closed", "shut"]) chmodSync(join(root, name), 0);
    onTestFinished(() => chmodSync(join(root, "shut"), 0o700));
    // Nothing is closed to root, so the scan runs in a process that gives that up.
    const program = `
      const { LocalDataSource } = await import(${JSON.stringify(new URL("../../client/node/index.ts", import.meta.url))});
      if (process.getuid() === 0) process.setuid(65534);
      console.log(JSON.stringify((await new LocalDataSource(process.argv[1]).scan()).problems));`;
    const problems = JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", program, root]));
    const reason = "is closed to this user; change its permissions";
    expect(problems).toEqual(["closed", "shut/"].map((path) => ({ code: "unreadable", path, reason })));
  });

  test("a name with a control character, or in two Unicode spellings", async () => {
    const report = await checkPath(tempTree({ "a\x1b[2J": "", "\u00e9": "", "e\u0301": "" }), ANYTHING);
    expect(report.errors.join("\n")).toMatch(/holds a control character/);
    expect(report.errors.join("\n")).toMatch(/e\\u\{301\}.*\\u\{e9\}.*two Unicode spellings/);
    expect(report.errors.join("")).not.toMatch(/\p{Cc}/u);
  });

  test.runIf(process.platform === "linux")("a file, folder or link whose name is not UTF-8", async () => {
    const root = tempTree({ "real\ufffd": "x" });
    const latin1 = (name) => Buffer.from(`${root}/${name}`, "latin1");
    writeFileSync(latin1("fileé"), "x");
    mkdirSync(latin1("folderé"));
    symlinkSync("real\ufffd", latin1("linké"));
    const { errors } = await checkPath(root, ANYTHING);
    const names = ["file\ufffd", "folder\ufffd/", "link\ufffd"];
    expect(errors.sort()).toEqual(names.map((name) => `Invalid name: /${name} is not UTF-8; rename it`));
  });

  test("a source that is not there, or not named", async () => {
    await expect(new LocalDataSource(join(tempTree(), "typo")).scan()).rejects.toThrow(/typo.* does not exist/);
    await expect(new LocalDataSource("").scan()).rejects.toMatchObject({ code: "usage" });
  });
});

test("one file is a source too", async () => {
  const { entries } = await new LocalDataSource(join(tempTree({ a: "123", b: "" }), "a")).scan();
  expect(entries).toEqual([{ path: "a", size: 3 }]);
});

test("a signal ends a scan", async () => {
  const signal = AbortSignal.abort(new Error("enough"));
  await expect(new LocalDataSource(tempTree({ a: "" })).scan({ signal })).rejects.toThrow("enough");
});

describe("entries in memory", () => {
  test("take text, bytes and blobs, under paths as people type them", async () => {
    const source = new MemoryDataSource([
      ["run_1\\a", "é"],
      ["./run_1//b", new Uint16Array([0, 0x201, 0]).subarray(1, 2)],
      { path: "c", content: new Blob(["c"]) },
      { path: "empty", content: null },
    ]);
    const { entries } = await source.scan();
    const read = await Promise.all(entries.map(async (entry) => [entry.path, [...(await source.read(entry))]]));
    expect(Object.fromEntries(read)).toEqual({ "run_1/a": [0xc3, 0xa9], "run_1/b": [1, 2], c: [99], "empty/": [] });
  });

  test.each([
    ["a folder's name", "data"],
    ["a list of names", ["a.txt"]],
    ["a promise", Promise.resolve({ a: "x" })],
    ["an object as content", { "a.json": { x: 1 } }],
    ["no content", [{ path: "a" }]],
    ["content under a folder's path", { "a/": "text" }],
  ])("%s is refused", (_, entries) => {
    expect(() => new MemoryDataSource(entries)).toThrow(expect.objectContaining({ code: "usage" }));
  });
});

describe("a browser's files", () => {
  const fileEntry = (name) => ({ name, file: (give) => give(new File(["x"], name)) });
  const folderEntry = (name, children) => ({
    name,
    isDirectory: true,
    createReader: (left = [...children]) => ({ readEntries: (give) => give(left.splice(0, 100)) }),
  });
  const drop = (...entries) => ({ files: [], items: entries.map((entry) => ({ webkitGetAsEntry: () => entry })) });

  test("a picked folder stands for its contents", async () => {
    const picked = Object.assign(new File(["x"], "a"), { webkitRelativePath: "data/run/a" });
    expect((await scanned(new BrowserDataSource([picked, new File([], "b")]))).paths).toEqual(["b", "run/a"]);
  });

  test("all of a dropped folder arrives, though it is handed out 100 at a time", async () => {
    const names = Array.from({ length: 250 }, (_, at) => `f${at}`);
    const folder = folderEntry("data", [...names.map(fileEntry), folderEntry("empty", [])]);
    expect((await scanned(new BrowserDataSource(drop(folder)))).paths).toEqual(["empty/", ...names].sort());
  });

  test("several dropped items keep their names", async () => {
    const source = new BrowserDataSource(drop(folderEntry("run", [fileEntry("a")]), fileEntry("b")));
    expect((await scanned(source)).paths).toEqual(["b", "run/a"]);
  });
});
