import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { Collection, Item, MemoryDataSource, NotFoundError, Project } from "../../client/index.ts";
import { ROOT } from "../../scripts/checkout.ts";
import { clientFor, freshCollection, freshName, PRESIGNED, tempTree, treeOf } from "./harness.ts";

const FILES = { "a.json": '\ufeff{"x":1}', "a/b/c": "c", "a/d": "d", "e/": null, f: "f" };
const { sluice, collection, address } = await freshCollection();
await collection.upload(new MemoryDataSource(FILES));

/** Runs a program that imports the built package by its name. */
function nodeArguments(program, ...flags) {
  const options = JSON.stringify({ url: PRESIGNED.url, apiKey: PRESIGNED.adminKey });
  const start = `import * as store from "sluice-store"; const sluice = new store.Sluice(${options});`;
  return [...flags, "--input-type=module", "-e", start + program];
}

describe("projects and collections", () => {
  test("a taken name is an error, unless existOk", async () => {
    const project = await sluice.createProject(freshName(), { metadata: { a: 1 } });
    const runs = await project.createCollection({ name: "a #1?" });
    await expect(sluice.createProject(project.name)).rejects.toMatchObject({ code: "already_exists", status: 409 });
    await expect(project.createCollection(runs.name)).rejects.toMatchObject({ code: "already_exists" });
    expect(await sluice.createProject(project.name, { existOk: true })).toEqual(project);
    expect(await project.createCollection(runs.name, { existOk: true })).toEqual(runs);
  });

  test("a list is complete whatever the page size, and holds handles", async () => {
    const project = await sluice.createProject(freshName());
    for (const name of ["a", "b", "c"]) await project.createCollection(name);
    const listed = (await sluice.listProjects()).find(({ uuid }) => uuid === project.uuid);
    const collections = await listed.listCollections({ page_size: 2 });
    expect(collections.map(({ name }) => name)).toEqual(["a", "b", "c"]);
    await collections[0].update({ name: "z" });
    expect(await collections[0].listItems()).toEqual([]);
  });

  test("a key that is made can read, and only that", async () => {
    const { key } = await sluice.keys.create({ label: "reader", role: "read" });
    const readable = await clientFor(PRESIGNED, { apiKey: key }).get(address);
    expect((await readable.download(tempTree())).status).toBe("completed");
    await expect(readable.upload(new MemoryDataSource({ a: "" }))).rejects.toMatchObject({ code: "forbidden" });
  });
});

describe("finding", () => {
  test("get gives a project, a collection or an item, and throws if there is none", async () => {
    const [project] = address.split("/");
    expect(await sluice.get(project)).toBeInstanceOf(Project);
    expect(await sluice.get(`${address}/`)).toBeInstanceOf(Collection);
    expect(await sluice.get(`${address}/a/b`)).toBeInstanceOf(Item);
    for (const absent of ["", freshName(), `${project}/absent`, `${address}/absent`]) {
      await expect(sluice.get(absent)).rejects.toBeInstanceOf(NotFoundError);
    }
  });

  test("getItem understands typed paths, and gives null only for a missing item", async () => {
    for (const typed of ["a\\b\\c", "./a//b/c"]) expect((await collection.getItem(typed)).item_uri).toBe("/a/b/c");
    expect(await collection.getItem("a")).toMatchObject({ item_uri: "/a/", is_folder: true, has_children: true });
    expect(await collection.getItem("absent")).toBeNull();
    await expect(collection.getItem("f", { version: 9 })).rejects.toBeInstanceOf(NotFoundError);
  });

  test("a listed file has its content and takes metadata", async () => {
    const [file, folder] = await collection.listItems();
    expect(await file.json()).toEqual({ x: 1 });
    expect((await new Response(file.stream()).arrayBuffer()).byteLength).toBe(file.file_size);
    await expect(folder.text()).rejects.toThrow("is a folder");
    await file.setMetadata({ reynolds: 1e5 });
    expect((await collection.getItem("a.json")).metadata).toEqual({ reynolds: 1e5 });
  });
});

describe("walking", () => {
  test.each([
    ["/", {}, "0/a.json 0/a/ 1/a/b/ 2/a/b/c 1/a/d 0/e/ 0/f"],
    ["/", { topdown: false }, "0/a.json 2/a/b/c 1/a/b/ 1/a/d 0/a/ 0/e/ 0/f"],
    ["/", { max_depth: 0 }, "0/a.json 0/a/ 0/e/ 0/f"],
    ["/", { max_depth: 1, topdown: false }, "0/a.json 1/a/b/ 1/a/d 0/a/ 0/e/ 0/f"],
    ["/", { include_dirs: false, max_depth: Number.POSITIVE_INFINITY }, "0/a.json 2/a/b/c 1/a/d 0/f"],
    [".\\a", {}, "0/a/b/ 1/a/b/c 0/a/d"],
    ["e", {}, ""],
  ])("from %s with %o", async (path, options, expected) => {
    const walked = await Array.fromAsync(collection.walkItems(path, { page_size: 3, ...options }));
    expect(walked.map(([item, depth]) => depth + item.item_uri).join(" ")).toBe(expected);
  });

  test("an option in camelCase is refused, not passed over", async () => {
    await expect(collection.walkItems("/", { maxDepth: 0 }).next()).rejects.toThrow("write max_depth");
  });
});

test.each([0, 1, 2])("iterItems stays %i pages ahead, and fetches nothing until it is asked", async (prefetch) => {
  const pages = { asked: 0, answered: 0 };
  const count = (what, url) => {
    if (url.includes("/items?")) pages[what]++;
  };
  const counted = await clientFor(PRESIGNED, {
    onRequest: ({ url }) => count("asked", url),
    onResponse: (_, { url }) => count("answered", url),
  }).get(address);
  const items = counted.iterItems("/", { page_size: 1, prefetch });
  await counted.refresh();
  expect(pages.asked).toBe(0);
  await items.next();
  await vi.waitUntil(() => pages.answered > prefetch, { timeout: 60_000, interval: 5 });
  // A further page would have been asked for by the end of another round trip.
  await counted.refresh();
  expect(pages.asked).toBe(1 + prefetch);
  expect((await Array.fromAsync(items)).map(({ item_uri }) => item_uri)).toEqual(["/a/", "/e/", "/f"]);
});

describe("confirm", () => {
  test("as a function gets the count and size, and its no writes nothing", async () => {
    const [folder, destination] = [await collection.getItem("a"), join(tempTree(), "out")];
    const confirm = vi.fn().mockResolvedValueOnce(false).mockReturnValue(true);
    expect(await folder.download(destination, { confirm })).toMatchObject({ status: "failed", files_failed: 2 });
    expect(confirm).toHaveBeenCalledWith({ item_uri: "/a/", total_files: 2, total_size: 2, destination });
    expect(existsSync(destination)).toBe(false);
    expect((await folder.download(destination, { confirm })).status).toBe("completed");
  });

  test.each([
    ["y\n", { "b/c": "c", d: "d" }],
    ["", {}],
  ])("as true asks at the terminal, from sluice-store alone: answer %j", (input, expected) => {
    const out = tempTree();
    const program = `await (await sluice.get("${address}/a")).download(${JSON.stringify(out)}, { confirm: true });`;
    const { stderr, status } = spawnSync(process.execPath, nodeArguments(program), { cwd: ROOT, input });
    expect(`${stderr}`).toContain(`Download 2 files (2 B) to ${out}? [y/N]`);
    expect(status).toBe(0);
    expect(treeOf(out)).toEqual(treeOf(tempTree(expected)));
  });
});

test("the build for the web uploads and reads, and says that downloads need Node", () => {
  const program = `
    const runs = await (await sluice.createProject("${freshName()}")).createCollection("runs");
    const files = [new File(["small"], "a"), new File(["x".repeat(2_000_000)], "b")];
    const { bytes_sent } = await runs.upload(new store.BrowserDataSource(files));
    const [a, b] = await runs.listItems();
    console.log(bytes_sent, await a.text(), (await b.text()).length, await a.download("out").catch((e) => e.code));`;
  const forWeb = nodeArguments(program).map((word) => word.replace('"sluice-store"', '"./dist/web/index.js"'));
  expect(`${execFileSync(process.execPath, forWeb, { cwd: ROOT, env: {} })}`).toBe("2000005 small 2000000 usage\n");
});
