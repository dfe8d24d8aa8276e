import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { LocalDataSource } from "../../client/node/index.ts";
import { SMALL_FILE_BYTES } from "../../contract/storage.ts";
import { clientFor, freshCollection, noise, tempTree } from "./harness.ts";

const schema = [{ pattern: /run_\d{3}/, min_occurrence: 1, children: [{ name: "parameters.dat", min_occurrence: 1 }] }];
const files = (entries) => new MemoryDataSource(entries);

async function pathsIn(collection, options = {}) {
  const walked = await Array.fromAsync(collection.walkItems("/", { include_dirs: false, ...options }));
  return walked.map(([item]) => item.item_uri);
}

describe("a refusal is a result", () => {
  test("with a report and a hint, before any file is read", async () => {
    const { collection } = await freshCollection(clientFor(), { schema });
    const source = files({ "run_001/paramters.dat": "1", "run_002/parameters.dat": "2" });
    source.read = () => expect.unreachable();
    const result = await collection.upload(source);
    expect(result).toMatchObject({ status: "failed", files_uploaded: 0, files_failed: 2, bytes_sent: 0 });
    expect(result.errors).toEqual([
      "Missing required item: /run_001/parameters.dat",
      "Unexpected item: /run_001/paramters.dat",
    ]);
    expect(result.issues[1].hint).toContain("parameters.dat");
    expect(await collection.upload(files({}))).toMatchObject({ status: "failed", files_failed: 1 });
    expect(await pathsIn(collection)).toEqual([]);
  });

  test("for a path that cannot be stored or read, even under skip", async () => {
    const { collection } = await freshCollection();
    const folder = tempTree({ good: "x" });
    symlinkSync("absent", join(folder, "link"));
    const sources = [new LocalDataSource(folder), files({ good: "x", "../up": "x" }), files({ good: "x", "/a": "x" })];
    const results = await Promise.all(sources.map((source) => collection.upload(source, { on_invalid: "skip" })));
    const refusal = (named) => ({ status: "failed", files_failed: 2, errors: [expect.stringContaining(named)] });
    expect(results).toMatchObject([refusal("/link is a link to nothing"), refusal('".."'), refusal("is absolute")]);
    expect(await pathsIn(collection)).toEqual([]);
  });

  test("for a file where a folder is stored, and the reverse", async () => {
    const { collection } = await freshCollection();
    await collection.upload(files({ "a/x": "1", b: "2" }));
    const result = await collection.upload(files({ a: "1", "b/x": "2" }));
    expect(result).toMatchObject({ status: "failed", issues: [{ code: "conflict" }, { code: "conflict" }] });
  });
});

test("skip sends and stores only what the schema expects", async () => {
  const { collection } = await freshCollection(clientFor(), { schema });
  const source = files({ "notes.txt": "long notes", "run_001/parameters.dat": "12" });
  const result = await collection.upload(source, { on_invalid: "skip" });
  expect(result).toMatchObject({ status: "completed", files_uploaded: 1, files_failed: 1, bytes_sent: 2 });
  expect(await pathsIn(collection)).toEqual(["/run_001/parameters.dat"]);
});

test("dry_run foretells a replace, and a new version keeps the old one readable", async () => {
  const { collection } = await freshCollection();
  await collection.upload(files({ "run/a": "1", "run/b": "2", "run/c": "3", top: "4" }));
  const source = files({ a: "1", b: "changed" });
  const options = { path: ".\\run", mode: "replace", create_new_version: true };
  const counts = { status: "completed", files_uploaded: 1, files_unchanged: 1, files_removed: 1, version: 2 };
  expect(await collection.upload(source, { ...options, dry_run: true })).toMatchObject({ ...counts, bytes_sent: 0 });
  expect(await collection.refresh()).toMatchObject({ version: 1, file_count: 4 });
  expect(await collection.upload(source, options)).toMatchObject({ ...counts, bytes_sent: 7 });
  expect(await pathsIn(collection)).toEqual(["/run/a", "/run/b", "/top"]);
  expect(await pathsIn(collection, { version: 1 })).toHaveLength(4);
  expect(await (await collection.getItem("run/b", { version: 1 })).text()).toBe("2");
});

test("an upload can bring its own schema", async () => {
  const { collection } = await freshCollection(clientFor(), { schema });
  await collection.upload(files({ "a.txt": "1" }), { schema: [{ pattern: /\w\.txt/ }] });
  expect((await collection.getSchema()).nodes).toMatchObject([{ pattern: "\\w\\.txt" }]);
  await expect(collection.setSchema(schema)).rejects.toMatchObject({ code: "gate_refused", details: { ok: false } });
});

test("a mistaken call is an exception that names the fix", async () => {
  const { collection } = await freshCollection();
  await expect(collection.upload("data")).rejects.toThrow("LocalDataSource");
  await expect(collection.upload(files({ a: "1" }), { dryRun: true })).rejects.toThrow("write dry_run");
  await expect(collection.upload(files({ a: "1" }), { mode: "sync" })).rejects.toThrow('"merge" or "replace"');
  await expect(collection.upload(files({ a: "1" }), { path: "../x" })).rejects.toMatchObject({ code: "invalid_path" });
  expect(await pathsIn(collection)).toEqual([]);
});

test("progress only rises, and ends at the totals, in both directions", async () => {
  const { collection } = await freshCollection();
  const source = files({ a: "123", empty: "", large: noise(SMALL_FILE_BYTES + 1), twin: noise(SMALL_FILE_BYTES + 1) });
  const [up, down] = [[], []];
  await collection.upload(source, { onProgress: (progress) => up.push(progress) });
  await collection.download(tempTree(), { onProgress: (progress) => down.push(progress) });
  expect([...new Set(up.map(({ phase }) => phase))]).toEqual(["scanning", "checking", "sending", "committing"]);
  const bytes = 2 * SMALL_FILE_BYTES + 5;
  for (const seen of [up, down]) {
    const done = seen.map(({ bytes_done }) => bytes_done);
    expect(done).toEqual(done.toSorted((a, b) => a - b));
    expect(new Set(done).size).toBeGreaterThan(2);
    expect(seen.at(-1)).toMatchObject({ files_done: 4, total_files: 4, bytes_done: bytes, total_bytes: bytes });
  }
});

test("more files than one page of a manifest or a download holds all arrive", async () => {
  const { collection } = await freshCollection();
  const entries = Array.from({ length: 10_001 }, (_, at) => [`${at % 7}/${at}`, `${at % 100}`]);
  expect(await collection.upload(files(entries))).toMatchObject({ files_uploaded: 10_001, bytes_sent: 190 });
  expect(await collection.download(tempTree())).toMatchObject({ status: "completed", files_downloaded: 10_001 });
});
