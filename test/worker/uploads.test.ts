import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { schemas, secondUploads } from "../contract/arbitraries.ts";
import { distinct, judge, judgeUpload } from "../contract/reference-gate.ts";
import { api, client, newCollection, numbered, sha256, useWindowsOf } from "./api.ts";
import { effort, SEED } from "./effort.ts";

const RUNS = [
  {
    pattern: "run_\\d/",
    min_occurrence: 1,
    children: [{ name: "parameters.dat", min_occurrence: 1 }, { pattern: "out_\\d\\.vtk" }],
  },
];
const filesAt = (paths) => Object.fromEntries(paths.map((path) => [path, path.endsWith("/") ? null : path]));

test("the server agrees with a plain reading of the rules, on second uploads and on new schemas", async () => {
  let keys = 1;
  using _ = useWindowsOf(() => keys);
  const verdicts = new Set();
  const agrees = async ({ nodes, stored, offered, mode, on_invalid }, nextNodes, windowKeys) => {
    keys = windowKeys;
    const { runs, upload, paths } = await newCollection(nodes);
    expect((await upload(filesAt(stored))).status).toBe("completed");
    const before = await paths();
    const expected = judgeUpload(stored, offered, nodes, { mode, on_invalid });
    const result = await upload(filesAt(offered), { mode, on_invalid });
    expect(result.status === "completed").toBe(expected.ok);
    expect(distinct(result.issues)).toEqual(expected.issues);
    const tree = expected.ok ? [...expected.tree].sort() : before;
    expect(await paths()).toEqual(tree);
    expect(runs.file_count).toBe(tree.filter((path) => !path.endsWith("/")).length);

    const underNext = judge(
      tree.map((path) => path.slice(1)),
      nextNodes,
    );
    const issues = await runs.setSchema(nextNodes).then(
      () => [],
      (error) => error.details.issues,
    );
    expect(distinct(issues)).toEqual(underNext.issues);
    // The counts that the last two steps stored must now judge a third.
    const third = judgeUpload(
      tree.map((path) => path.slice(1)),
      stored,
      underNext.ok ? nextNodes : nodes,
    );
    expect(distinct((await upload(filesAt(stored))).issues)).toEqual(third.issues);
    verdicts.add(`${mode} ${expected.ok}`).add(`schema ${underNext.ok}`);
  };
  await fc.assert(fc.asyncProperty(secondUploads, schemas, fc.constantFrom(1, 2, 3, 4000), agrees), {
    seed: effort(2, SEED),
    numRuns: effort(25, 200),
  });
  expect(verdicts.size).toBe(6);
});

describe("an upload", () => {
  test("to a folder changes only that folder, also with replace", async () => {
    const { upload, contents } = await newCollection(RUNS);
    const run = (n) => ({ [`run_${n}/parameters.dat`]: "p", [`run_${n}/out_1.vtk`]: "1" });
    await upload({ ...run(1), ...run(2) });
    const refused = await upload({ "out_2.vtk": "2" }, { path: "run_1", mode: "replace" });
    expect(refused.errors).toEqual(["Missing required item: /run_1/parameters.dat"]);
    const result = await upload({ "parameters.dat": "p", "out_2.vtk": "2" }, { path: ".\\run_1\\", mode: "replace" });
    expect(result).toMatchObject({ files_uploaded: 1, files_unchanged: 1, files_removed: 1, bytes_sent: 1 });
    expect(await contents()).toEqual({ "run_1/parameters.dat": "p", "run_1/out_2.vtk": "2", ...run(2) });
  });

  test("that skips counts the files left out as failed, and does not send them", async () => {
    const { upload, paths } = await newCollection(RUNS);
    const files = { "run_1/parameters.dat": "p", "run_1/notes": "long notes", "tmp/a": "aa", "tmp/b/c": "cc" };
    const errors = ["Unexpected item: /run_1/notes", "Unexpected item: /tmp/"];
    const result = await upload(files, { on_invalid: "skip" });
    expect(result).toMatchObject({ status: "completed", files_uploaded: 1, files_failed: 3, bytes_sent: 1, errors });
    expect(await paths()).toEqual(["/run_1/", "/run_1/parameters.dat"]);
  });

  test("that is refused with no files still counts one as failed", async () => {
    const { upload } = await newCollection(RUNS);
    expect(await upload({})).toMatchObject({ status: "failed", files_failed: 1, version: 0 });
  });

  test("that is a dry run gives the true counts and changes nothing", async () => {
    const { upload, contents } = await newCollection();
    await upload({ a: "1", b: "2", c: "3" });
    const result = await upload(
      { a: "1", b: "x", d: "4" },
      { dry_run: true, mode: "replace", create_new_version: true },
    );
    expect(result).toMatchObject({
      files_uploaded: 2,
      files_unchanged: 1,
      files_removed: 1,
      bytes_sent: 0,
      version: 2,
    });
    expect(await contents()).toEqual({ a: "1", b: "2", c: "3" });
  });

  test("cannot put a file where a folder is, or the reverse, unless it replaces it", async () => {
    const { upload, contents } = await newCollection();
    await upload({ file: "1", "folder/a": "2" });
    const swapped = { "file/a": "3", folder: "4" };
    expect((await upload(swapped)).errors).toEqual([
      "Conflict: /file/ is a folder, but the file /file is stored there",
      "Conflict: /folder is a file, but the folder /folder/ is stored there",
    ]);
    expect((await upload({ a: "3" }, { path: "file", mode: "replace" })).issues[0].code).toBe("conflict");
    await upload(swapped, { mode: "replace" });
    expect(await contents()).toEqual(swapped);
  });

  test("matches names in NFC and keeps their first spelling", async () => {
    const { runs, upload, paths } = await newCollection([{ name: "donn\u00e9es/", children: [{ pattern: "\\w+" }] }]);
    await upload({ "donne\u0301es/e\u0301": "1" });
    expect(await upload({ "donn\u00e9es/\u00e9": "1", "donn\u00e9es/b": "2" })).toMatchObject({ files_unchanged: 1 });
    expect(await paths()).toEqual(["/donne\u0301es/", "/donne\u0301es/b", "/donne\u0301es/e\u0301"]);
    expect((await runs.getItem("donn\u00e9es/\u00e9")).name).toBe("e\u0301");
  });

  test("keeps an overwritten file's uuid and metadata", async () => {
    const { runs, upload } = await newCollection();
    await upload({ a: "1" });
    const { uuid } = await (await runs.getItem("a")).setMetadata({ checked: true });
    await upload({ a: "2" });
    expect(await runs.getItem("a")).toMatchObject({ uuid, metadata: { checked: true }, sha256: await sha256("2") });
  });

  test("of the longest paths stays within the limits", async () => {
    const { runs, upload } = await newCollection();
    const folder = `${'"'.repeat(250)}/${"数".repeat(83)}/${"e\u0301".repeat(83)}/`;
    const files = numbered(
      3000,
      (n) => `${folder}${n.padEnd(255, '"')}`,
      () => "same",
    );
    expect(await upload(files)).toMatchObject({ files_uploaded: 3000, bytes_sent: 4 });
    expect(await runs.listItems(folder, { page_size: 10_000 })).toHaveLength(3000);
    expect(await upload({ only: "1" }, { mode: "replace" })).toMatchObject({ files_removed: 3000 });
  });
});

describe("a new schema", () => {
  test("is refused with the report if what is stored breaks it", async () => {
    const { C, runs, upload } = await newCollection();
    await upload({ stray: "1" });
    const reply = await api(`PUT ${C}/schema`, RUNS);
    expect(reply).toMatchObject({ status: 422, body: { code: "gate_refused", details: { ok: false } } });
    expect(reply.body.details.errors).toContain("Unexpected item: /stray");
    expect(await runs.getSchema()).toEqual({ schema_name: null, nodes: null });
  });

  test("is taken by an empty collection, whose first upload is then judged in full", async () => {
    const { runs, upload } = await newCollection();
    await runs.setSchema({ schema_name: "runs", nodes: RUNS });
    expect(await runs.refresh()).toMatchObject({ schema_name: "runs", version: 0 });
    expect((await upload({})).errors).toEqual(["Missing required item: /run_\\d/"]);
    await runs.setSchema(null);
    expect((await upload({ any: "1" })).status).toBe("completed");
  });

  test("comes with an admin's upload, while the frozen version keeps its own", async () => {
    const { project, runs, upload } = await newCollection([{ name: "old", min_occurrence: 1 }]);
    await upload({ old: "1" });
    const options = { schema: [{ name: "new" }], create_new_version: true };
    const { key } = await client().keys.create({ label: "writer", role: "write" });
    const asWriter = await client(key).get(`${project.name}/runs`);
    await expect(asWriter.upload(new MemoryDataSource({ new: "2" }), options)).rejects.toThrow(
      /cannot change the schema/,
    );
    expect((await upload({ old: "1", new: "2" }, { ...options, on_invalid: "skip" })).status).toBe("failed");
    expect((await upload({ new: "2" }, { ...options, mode: "replace" })).version).toBe(2);
    expect((await runs.getSchema()).nodes[0].name).toBe("new");
    expect((await runs.getSchema({ version: 1 })).nodes[0].name).toBe("old");
  });
});

describe("PUT of one file", () => {
  test.each([{ "If-None-Match": "*" }, { "If-Match": '"other"' }, { "Content-Range": "bytes 0-2/9" }])(
    "with %j overwrites nothing",
    async (headers) => {
      const { C, contents } = await newCollection();
      await api(`PUT ${C}/content?path=50%.csv`, "old");
      expect((await api(`PUT ${C}/content?path=50%.csv`, "new", { headers })).status).toBe(400);
      expect(await contents()).toEqual({ "50%.csv": "old" });
    },
  );

  test("stores it and makes its folders", async () => {
    const { C, contents } = await newCollection();
    const reply = await api(`PUT ${C}/content?path=a/b%20c%2B.txt`, "hello");
    expect(reply.body).toMatchObject({ item_uri: "/a/b c+.txt", file_size: 5, sha256: await sha256("hello") });
    await api(`PUT ${C}/content?path=empty`, "");
    await api(`PUT ${C}/content?path=copy`, "hello");
    expect(await contents()).toEqual({ "a/b c+.txt": "hello", empty: "", copy: "hello" });
  });

  test.each([
    ["path=stray", 422, "gate_refused"],
    ["path=run_2/out_1.vtk", 422, "gate_refused"],
    ["path=run_1/", 400, "invalid_path"],
    ["path=../x", 400, "invalid_path"],
    ["", 400, "invalid_request"],
    ["path=run_1/parameters.dat&dry_run=true", 400, "invalid_request"],
    ["path=run_1/parameters.dat&path=run_1/out_1.vtk", 400, "invalid_request"],
    ["path=run_1/caf%E9", 400, "invalid_request"],
    [`path=run_1/out_1.vtk&sha256=${"0".repeat(64)}`, 400, "checksum_mismatch"],
  ])("with ?%s is refused and changes nothing", async (query, status, code) => {
    const { C, upload, contents } = await newCollection(RUNS);
    await upload({ "run_1/parameters.dat": "p" });
    expect(await api(`PUT ${C}/content?${query}`, "hello")).toMatchObject({ status, body: { code } });
    expect(await contents()).toEqual({ "run_1/parameters.dat": "p" });
  });
});
