import { describe, expect, test } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { ADMIN, api, client, freshName, newCollection, numbered, sha256, useWindowsOf } from "./api.ts";
import { clock, DAY, rowsOf } from "./purging.ts";
import { costOf } from "./storage-calls.ts";

const RUNS = [
  {
    pattern: "run_\\d/",
    min_occurrence: 1,
    max_occurrence: 2,
    children: [{ name: "parameters.dat", min_occurrence: 1 }, { pattern: "out_\\d" }],
  },
];
const run = (n) => ({ [`run_${n}/parameters.dat`]: `p${n}`, [`run_${n}/out_1`]: `out ${n}` });
const uris = (entries) => entries.map((entry) => entry.item_uri);
const refusal = (work) => work.then(expect.unreachable, (error) => error);
const once = () => ({ headers: { "Idempotency-Key": crypto.randomUUID() } });

describe("versions", () => {
  test("are listed with author, message, count, size and their own schema", async () => {
    const { project, runs, upload } = await newCollection({ schema_name: "first", nodes: [{ pattern: ".*" }] });
    expect(await runs.listVersions()).toEqual([]);
    const { id, key } = await client().keys.create({ label: "cluster", role: "write" });
    await upload({ a: "1" }, { message: "the start" });
    const asWriter = await client(key).get(`${project.name}/runs`);
    await asWriter.upload(new MemoryDataSource({ b: "22" }), { create_new_version: true, message: "more" });
    await runs.setSchema(null);
    await upload({ c: "333" });
    expect(await runs.listVersions({ page_size: 1 })).toMatchObject([
      { version: 1, frozen: true, author: "admin", message: "the start", file_count: 1, schema_name: "first" },
      {
        version: 2,
        frozen: false,
        author: "cluster",
        created_by: id,
        message: "more",
        size_bytes: 6,
        schema_name: null,
      },
    ]);
  });

  test("copy no bytes and no unchanged rows", async () => {
    const { runs, upload } = await newCollection();
    const files = numbered(300, (n) => `d/${n}`);
    await upload(files);
    const before = await rowsOf(runs, "items");
    const cost = await costOf(() => upload(files, { create_new_version: true }));
    expect([runs.version, await rowsOf(runs, "items"), cost.r2Writes]).toEqual([2, before, 0]);
  });

  test("are compared in either direction, at any page size", async () => {
    const { runs, upload } = await newCollection();
    await upload({ back: "1", changed: "1", "gone/a": "1", noted: "1", same: "1" });
    await upload({ back: "2", brief: "1" }, { create_new_version: true });
    await upload({ back: "1", changed: "22", "new/": null, noted: "1", same: "1" }, { mode: "replace" });
    await (await runs.getItem("noted")).setMetadata({ checked: true });
    const lines = async (from, to, page_size?) =>
      (await runs.diff(from, to, { page_size })).map(({ change, item_uri }) => `${change} ${item_uri}`);
    const forward = ["changed /changed", "removed /gone/", "removed /gone/a", "added /new/", "changed /noted"];
    for (const size of [1, 2, 100]) expect(await lines(1, 2, size)).toEqual(forward);
    expect(await lines(undefined, undefined)).toEqual(forward);
    expect((await lines(2, 1)).slice(1, 4)).toEqual(["added /gone/", "added /gone/a", "removed /new/"]);
    expect([await lines(2, 2), (await lines(0, 1)).length]).toEqual([[], 6]);
    expect((await runs.diff(1, 2))[0]).toMatchObject({
      before: { file_size: 1, sha256: await sha256("1") },
      after: { file_size: 2, sha256: await sha256("22") },
    });
    expect((await refusal(runs.diff(1, 3))).message).toBe("There is no version 3; the collection has versions 1 to 2.");
  });

  test("are compared at the cost of what changed, and in bounded pages if that is much", async () => {
    const { C, runs, upload } = await newCollection();
    await upload(
      numbered(
        22_000,
        (n) => `d/${n}`,
        () => "",
      ),
    );
    await upload({ "d/00007": "x" }, { create_new_version: true });
    expect((await costOf(async () => expect(uris(await runs.diff(1, 2))).toEqual(["/d/00007"]))).rowsRead).toBeLessThan(
      100,
    );
    expect((await api(`GET ${C}/diff?from=0&to=1&page_size=10000`)).body.items).toHaveLength(2000);
    expect(uris(await runs.diff(0, 2, { page_size: 10_000 }))).toEqual([
      "/d/",
      ...Object.keys(numbered(22_000, (n) => `/d/${n}`)),
    ]);
    await runs.deleteItem("d");
    expect(
      (await costOf(async () => expect(uris(await runs.listTrash())).toEqual(["/d/", "/d/00007"]))).rowsRead,
    ).toBeLessThan(200);
    expect(await runs.restore("d")).toMatchObject({ files_restored: 22_000 });
  });
});

describe("a delete", () => {
  test("frees the name, mends the counts, and says what, who and until when", async () => {
    const { runs, upload, contents } = await newCollection(RUNS);
    await upload({ ...run(1), ...run(2) });
    const entry = await runs.deleteItem("run_2");
    expect(entry).toMatchObject({
      item_uri: "/run_2/",
      reason: "deleted",
      file_count: 2,
      size_bytes: 7,
      author: "admin",
    });
    expect(Date.parse(entry.purge_at) - Date.parse(entry.deleted_at)).toBe(30 * DAY);
    expect(await runs.listTrash()).toEqual([entry]);
    expect(runs).toMatchObject({ file_count: 2, size_bytes: 7, version: 1 });
    await upload(run(3));
    expect(await contents()).toEqual({ ...run(1), ...run(3) });
  });

  test.each([
    ["path=run_1/parameters.dat", 422, /Missing required item: \/run_1\/parameters\.dat/],
    ["path=run_1", 422, /Missing required item: \/run_\\d\//],
    ["path=nothing", 404, /no item "nothing"/],
    ["path=/", 400, /root cannot be deleted/],
    ["path=", 400, /root cannot be deleted/],
    ["path=run_1/out_1&version=1", 400, /"version" is not known/],
    ["", 400, /"path" is required/],
  ])("with ?%s is refused and changes nothing", async (query, status, error) => {
    const { C, runs, upload, contents } = await newCollection(RUNS);
    await upload(run(1));
    expect(await api(`DELETE ${C}/item?${query}`)).toMatchObject({
      status,
      body: { error: expect.stringMatching(error) },
    });
    expect([await contents(), await runs.listTrash()]).toEqual([run(1), []]);
  });

  test("that is repeated gives the same answer and spares a namesake", async () => {
    const { C, upload, contents } = await newCollection();
    const request = once();
    await upload({ a: "1" });
    const first = await api(`DELETE ${C}/item?path=a`, undefined, request);
    expect((await api(`DELETE ${C}/item?path=a`, undefined, request)).body).toEqual(first.body);
    await upload({ a: "2" });
    expect((await api(`DELETE ${C}/item?path=a`, undefined, request)).body).toEqual(first.body);
    expect(await contents()).toEqual({ a: "2" });
  });

  test("of an item leaves those whose names begin alike", async () => {
    const { runs, upload, paths } = await newCollection();
    await upload({ "a/1": "1", "a.txt": "2", a0: "3", b: "4", "b c/1": "5" });
    for (const path of ["a", "b"]) await runs.deleteItem(path);
    expect(await paths()).toEqual(["/a.txt", "/a0", "/b c/", "/b c/1"]);
  });

  test("of a whole collection is refused when it looks meant for an item or a version", async () => {
    const { C, project, runs } = await newCollection();
    expect((await api(`DELETE ${C}?path=a`)).status).toBe(400);
    for (const argument of ["a", { path: "a" }]) await expect(runs.delete(argument)).rejects.toThrow();
    await expect((await client().get(`${project.name}/runs`, { version: 1 })).delete()).rejects.toThrow(/version/);
    expect((await api(`GET ${C}`)).status).toBe(200);
  });
});

describe("the trash", () => {
  test("lists the newest loss first, a folder as one entry, and the same at any page size", async () => {
    const { runs, upload } = await newCollection();
    await upload({ "a/1": "1", "a/b/2": "2", "a.txt": "3", "k/old": "4", "k/over": "5" });
    await upload({ over: "6" }, { path: "k", mode: "replace" });
    await (await runs.getItem("a.txt")).setMetadata({ lost: "nothing" });
    await runs.deleteItem("a.txt");
    await runs.deleteItem("a");
    const lines = async (path, options?) =>
      (await runs.listTrash(path, options)).map((one) => `${one.reason} ${one.item_uri}`);
    const all = ["deleted /a/", "deleted /a.txt", "replaced /k/old", "overwritten /k/over"];
    for (const page_size of [1, 3, 100]) expect(await lines("/", { page_size })).toEqual(all);
    expect(uris(await runs.listTrash("a", { recursive: true, page_size: 2 }))).toEqual([
      "/a/",
      "/a/1",
      "/a/b/",
      "/a/b/2",
    ]);
    expect([await lines("a/b"), await lines("k/over"), await lines("none")]).toEqual([["deleted /a/b/"], [all[3]], []]);
  });

  test("gives nothing back after its period, even if the purge is late", async () => {
    using time = clock();
    const { project, runs, upload } = await newCollection();
    const other = await project.createCollection("other");
    await upload({ a: "1", b: "2" });
    const [a, b, whole] = [await runs.deleteItem("a"), await runs.deleteItem("b"), await other.delete()];
    time.pass(29.9);
    await runs.restore(a);
    time.pass(0.2);
    const message = /no entry .* 30 days .* it is empty/;
    expect(await refusal(runs.restore(b))).toMatchObject({ status: 404, message: expect.stringMatching(message) });
    expect((await refusal(client().restore(whole))).status).toBe(404);
    expect([await runs.listTrash(), await client().listTrash()]).toEqual([[], []]);
  });
});

describe("a restore", () => {
  test("brings a folder back whole, with its uuids, metadata and spelling, once", async () => {
    using _ = useWindowsOf(() => 2);
    const { runs, upload, paths } = await newCollection();
    await upload({ "e\u0301/a/1": "1", "e\u0301/a/e\u0301": "2", "e\u0301/empty/": null, "e\u0301/z": "" });
    for (const path of ["\u00e9/a", "\u00e9/a/1"]) await (await runs.getItem(path)).setMetadata({ path });
    const state = () => Array.fromAsync(runs.walkItems(), ([{ updated_at, ...item }]) => item);
    const before = await state();
    const entry = await runs.deleteItem("\u00e9");
    expect(await paths()).toEqual([]);
    expect(await runs.restore(entry)).toMatchObject({ item_uri: "/e\u0301/", files_restored: 3 });
    expect([await state(), await runs.listTrash("/", { recursive: true })]).toEqual([before, []]);
    expect((await refusal(runs.restore(entry))).status).toBe(404);
  });

  test("of one file from a deleted folder makes its folders, and leaves the rest restorable", async () => {
    const { runs, upload, contents } = await newCollection();
    await upload({ "a/b/1": "1", "a/b/2": "2" });
    const folder = await runs.deleteItem("a");
    await runs.restore("a/b/2");
    expect(await contents()).toEqual({ "a/b/2": "2" });
    expect(await runs.restore(folder)).toMatchObject({ files_restored: 1, files_unchanged: 1 });
    expect(await runs.listTrash("/", { recursive: true })).toEqual([]);
  });

  test("that would overwrite is a 409, unless it names another place or says overwrite", async () => {
    const { runs, upload, contents } = await newCollection();
    await upload({ "d/a": "first", "d/b": "b" });
    const first = await runs.deleteItem("d");
    await upload({ "d/a": "second" });
    expect(await refusal(runs.restore(first))).toMatchObject({
      status: 409,
      message: expect.stringMatching(/\/d\/a.*overwrite/),
    });
    expect(await contents()).toEqual({ "d/a": "second" });
    await runs.restore(first, { overwrite: true });
    expect(await runs.listTrash()).toMatchObject([{ item_uri: "/d/a", reason: "overwritten" }]);
    expect((await runs.restore("d/a", { to: "kept/" })).item_uri).toBe("/kept/a");
    expect(await contents()).toEqual({ "d/a": "first", "d/b": "b", "kept/a": "second" });
    expect((await runs.getItem("kept/a")).uuid).not.toBe((await runs.getItem("d/a")).uuid);
  });

  test("of a living folder undoes the losses of a mistaken replace", async () => {
    const { runs, upload, contents } = await newCollection();
    const files = { "a/1": "1", "b/1": "2", "b/2": "3", c: "4" };
    await upload(files);
    await upload({ "b/1": "wrong", stray: "5" }, { mode: "replace" });
    expect(await runs.restore("/", { overwrite: true })).toMatchObject({ item_uri: "/", files_restored: 4 });
    expect(await contents()).toEqual({ ...files, stray: "5" });
  });

  test("passes the gate and the limits on paths", async () => {
    const { runs, upload, contents } = await newCollection(RUNS);
    await upload({ ...run(1), ...run(2) });
    const entry = await runs.deleteItem("run_2");
    await upload(run(3));
    const codes = [];
    for (const to of [undefined, "elsewhere", "run_1/out_1", "../x", "d/".repeat(64)]) {
      codes.push((await refusal(runs.restore(entry, { to }))).code);
    }
    expect(codes).toEqual(["gate_refused", "gate_refused", "conflict", "invalid_path", "invalid_path"]);
    expect((await refusal(runs.restore("run_2/out_1"))).message).toMatch(/Missing required item: \/run_2\/parameters/);
    expect([await contents(), await runs.listTrash()]).toEqual([{ ...run(1), ...run(3) }, [entry]]);
  });

  test("that is repeated gives the same answer; an unknown entry is a 404 that says what exists", async () => {
    const { C, runs, upload } = await newCollection();
    await upload({ a: "1", b: "2" });
    const [{ id }, request] = [await runs.deleteItem("a"), once()];
    await runs.deleteItem("b");
    for (const _ of [1, 2])
      expect((await api(`POST ${C}/trash/${id}`, undefined, request)).body.files_restored).toBe(1);
    for (const unknown of [id, "nonsense", btoa('[99,"/b"]').replaceAll("=", "")]) {
      const error = expect.stringContaining('its newest entry is "/b"');
      expect(await api(`POST ${C}/trash/${unknown}`)).toMatchObject({ status: 404, body: { error } });
    }
  });
});

describe("a deleted project or collection", () => {
  test("is closed, frees its name, and comes back with versions and trash", async () => {
    const sluice = client();
    const { C, project, runs, upload, contents } = await newCollection();
    await upload({ a: "1" });
    await upload({ a: "22" }, { create_new_version: true });
    const entry = await runs.delete();
    expect(entry).toMatchObject({ kind: "collection", address: `${project.name}/runs`, file_count: 1, size_bytes: 2 });
    expect([(await api(`GET ${C}/items`)).status, await project.listCollections()]).toEqual([404, []]);
    const namesake = await project.createCollection("runs");
    expect(await refusal(sluice.restore(entry))).toMatchObject({ status: 409, code: "conflict" });
    await sluice.restore(entry, { overwrite: true });
    expect([await contents(), await contents({ version: 1 }), uris(await runs.listTrash())]).toEqual([
      { a: "22" },
      { a: "1" },
      ["/a"],
    ]);
    expect((await sluice.restore({ id: namesake.uuid }, { to: "second" })).address).toBe(`${project.name}/second`);
  });

  test("comes back project first, and a project without the collections deleted before it", async () => {
    const sluice = client();
    const { project, runs, upload } = await newCollection();
    await upload({ a: "123" });
    const early = await (await project.createCollection("early")).delete();
    const entry = await project.delete();
    expect(entry).toMatchObject({ kind: "project", id: project.uuid, file_count: 1, size_bytes: 3 });
    expect((await sluice.listTrash({ page_size: 1 })).slice(0, 2)).toEqual([entry, early]);
    await expect(runs.refresh()).rejects.toThrow(/no project/);
    expect((await refusal(sluice.restore(early))).message).toMatch(/restore the project first/);
    await sluice.restore(entry);
    expect((await project.listCollections()).map(({ name }) => name)).toEqual(["runs"]);
  });

  test("is deleted and restored once, however often that is asked", async () => {
    const { project } = await newCollection();
    const [deleting, restoring] = [once(), once()];
    const first = await api(`DELETE /api/projects/${project.name}`, undefined, deleting);
    await client().createProject(project.name);
    expect((await api(`DELETE /api/projects/${project.name}`, undefined, deleting)).body).toEqual(first.body);
    expect((await api(`GET /api/projects/${project.name}`)).status).toBe(200);
    const body = { id: project.uuid, to: freshName() };
    for (const _ of [1, 2]) expect((await api("POST /api/trash", body, restoring)).status).toBe(200);
    expect((await api("POST /api/trash", body)).status).toBe(404);
  });

  test("is seen and restored only by keys that reach it, which cannot push another aside", async () => {
    const [mine, theirs, third] = [await newCollection(), await newCollection(), await newCollection()];
    const { key } = await client(ADMIN).keys.create({ label: "n", role: "admin", projects: [mine.project.name] });
    const [own, other] = [await mine.project.delete(), await theirs.runs.delete()];
    expect(await client(key).listTrash()).toEqual([own]);
    expect((await refusal(client(key).restore(other))).status).toBe(404);
    expect((await refusal(client(key).restore(own, { to: third.project.name, overwrite: true }))).status).toBe(403);
    expect((await client(key).restore(own)).address).toBe(mine.project.name);
  });
});
