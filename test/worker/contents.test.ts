import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { api, newCollection, numbered, useWindowsOf } from "./api.ts";
import { keysOf, purgeAfter } from "./purging.ts";
import { openUpload } from "./raw-upload.ts";
import { costOf, intercepting, mentions } from "./storage-calls.ts";

const FIELDS = { reynolds: { type: "number", required: true, min: 0 }, solver: { type: "string", default: "simple" } };
const CHECKED = [{ name: "case.json", fields: FIELDS }, { name: "out", min_size: 2, max_size: 4 }, { pattern: ".*" }];
const ANYTHING = [{ pattern: ".*" }];
const GOOD = '{"reynolds": 1e5, "other": 1}';
const refusal = (work) => work.then(expect.unreachable, (error) => error.details);
const metadataOf = async (runs, path, options?) => (await runs.getItem(path, options)).metadata;

/** Each way to bring `text` to `path` under CHECKED. It gives the report, and the collection. */
const WAYS = {
  "our client": async (path, text) => {
    const made = await newCollection(CHECKED);
    const result = await made.upload({ big: "x".repeat(99), [path]: text });
    if (result.status === "failed") expect([result.bytes_sent, await keysOf(made.runs)]).toEqual([0, []]);
    return [result, made];
  },
  "a client that does not look": async (path, text) => {
    const made = await newCollection(CHECKED);
    const upload = await openUpload(made.C, { [path]: text });
    if (upload.opened.body.state === "accepted") await upload.fill();
    return [(await upload.commit()).body, made];
  },
  "a bare PUT": async (path, text) => {
    const made = await newCollection(CHECKED);
    return [(await api(`PUT ${made.C}/content?path=${path}`, text)).body.details, made];
  },
  "stored bytes under a new name": async (path, text) => {
    const made = await newCollection(CHECKED);
    await made.upload({ elsewhere: text });
    const upload = await openUpload(made.C, { [path]: text });
    if (upload.opened.body.state === "accepted") expect((await upload.claim()).body.needed).toEqual([]);
    return [(await upload.commit()).body, made];
  },
  "a restore": async (path, text) => {
    const made = await newCollection(ANYTHING);
    await made.upload({ [path]: text });
    await made.runs.deleteItem(path);
    await made.runs.setSchema(CHECKED);
    return [await made.runs.restore(path).catch((error) => error.details), made];
  },
  "a new schema": async (path, text) => {
    const made = await newCollection(ANYTHING);
    await made.upload({ [path]: text });
    return [await made.runs.setSchema(CHECKED).catch((error) => error.details), made];
  },
  "an unchanged file in an upload that brings the schema": async (path, text) => {
    const made = await newCollection(ANYTHING);
    await made.upload({ [path]: text });
    const upload = await openUpload(made.C, { [path]: text }, { schema: CHECKED });
    if (upload.opened.body.state === "accepted") await upload.claim();
    return [(await upload.commit()).body, made];
  },
};

describe.each(Object.entries(WAYS))("by %s", (_, bring) => {
  test.each([
    ["out", "1", { code: "too_small", constraint: "min_size" }],
    ["out", "12345", { code: "too_large", constraint: "max_size" }],
    ["case.json", '{\n"reynolds": 1,,\n}', { code: "invalid_json", line: 2 }],
    ["case.json", "{}", { code: "invalid_field", field: "reynolds", constraint: "required" }],
    ["case.json", '{"reynolds": -1}', { code: "invalid_field", field: "reynolds", constraint: "min" }],
  ])("%s with %j is refused", async (path, text, issue) => {
    const [report, { runs }] = await bring(path, text);
    expect(report.issues).toMatchObject([{ path: `/${path}`, ...issue }]);
    const [{ schema }, item] = [await runs.refresh(), await runs.getItem(path)];
    expect(item === null || schema.length === ANYTHING.length).toBe(true);
  });

  test("a good file is stored as it is, and its checked fields become its metadata", async () => {
    const [, { runs }] = await bring("case.json", GOOD);
    const item = await runs.getItem("case.json");
    expect([item.metadata, await item.text()]).toEqual([{ reynolds: 1e5, solver: "simple" }, GOOD]);
  });
});

describe.each(["our client", "a client that does not look"])("skipping, by %s,", (who) => {
  const NODES = [
    { pattern: "\\w+\\.json", min_occurrence: 1, fields: FIELDS },
    { name: "out", min_size: 2 },
  ];
  async function offer({ C, upload }, files, options = {}) {
    if (who === "our client") return upload(files, { on_invalid: "skip", ...options });
    const raw = await openUpload(C, files, { on_invalid: "skip", ...options });
    await raw.fill();
    return (await raw.commit()).body;
  }

  test("leaves bad files out, and what is stored at their paths stays, under replace too", async () => {
    using _ = useWindowsOf(() => 2);
    const made = await newCollection(NODES);
    await made.upload({ "a.json": GOOD, "gone.json": GOOD, out: "old" });
    const result = await offer(
      made,
      { "a.json": "{}", "b.json": "[]", "c.json": '{"reynolds":2}', out: "1" },
      { mode: "replace" },
    );
    expect(result).toMatchObject({ status: "completed", files_uploaded: 1, files_failed: 3, files_removed: 1 });
    expect(result.issues.map(({ code }) => code).sort()).toEqual(["invalid_field", "invalid_json", "too_small"]);
    expect(await made.contents()).toEqual({ "a.json": GOOD, "c.json": '{"reynolds":2}', out: "old" });
    if (who === "our client") expect(result.bytes_sent).toBe(14);
  });

  test("is refused if a required file is then missing", async () => {
    const result = await offer(await newCollection(NODES), { "a.json": "{}", out: "12" });
    expect([result.status, result.bytes_sent ?? 0]).toEqual(["failed", 0]);
    expect(result.issues.map(({ code }) => code)).toEqual(["missing", "invalid_field"]);
  });

  test("does not let a stored file slip under a new schema", async () => {
    const made = await newCollection();
    await made.upload({ "a.json": "{}" });
    expect((await offer(made, { "a.json": "[1]" }, { schema: NODES })).status).toBe("failed");
  });
});

describe("the server's check", () => {
  test("refuses a checked file above 1 MiB by its size alone", async () => {
    const { C } = await newCollection(CHECKED);
    const manifest = { entries: [{ path: "case.json", size: 2 ** 20 + 1 }], last: true };
    const { report } = (await api(`POST ${C}/uploads`, { manifest })).body;
    expect(report.errors).toEqual(["File too large: /case.json (1,048,577 bytes; checked_file_bytes is 1,048,576)"]);
  });

  test("never lets in bytes that arrive after it has looked for them", async () => {
    const { C, paths } = await newCollection(CHECKED);
    const [upload, other] = [await openUpload(C, { "case.json": "{}" }), await openUpload(C, { x: "{}" })];
    await upload.claim();
    await other.fill();
    const hide = (call, proceed) => (mentions(call, /AS location/) ? [{ results: [{ location: null }] }] : proceed());
    expect((await intercepting(hide, () => upload.commit())).body.code).toBe("bytes_missing");
    expect([(await upload.commit()).body.status, await paths()]).toEqual(["failed", []]);
  });

  test("refuses a new schema for a file whose bytes are gone", async () => {
    const { runs, upload } = await newCollection();
    await upload({ "case.json": GOOD });
    await env.BUCKET.delete(await keysOf(runs));
    await expect(runs.setSchema(CHECKED)).rejects.toThrow(/such as \/case\.json; .*upload those files again/);
  });

  test("reads no file that has not changed, and a pack once", async () => {
    const { upload } = await newCollection([{ pattern: ".*", fields: FIELDS }]);
    const files = numbered(
      300,
      (n) => n,
      (n) => `{"reynolds": ${Number(n)}}`,
    );
    const reads = [];
    for (const _ of [1, 2]) {
      const methods = [];
      const note = (call, proceed) => proceed(methods.push(call.method));
      await intercepting(note, () => upload(files));
      reads.push(methods.filter((method) => method === "get").length);
    }
    // One of the first two hashes the pack's slices.
    expect(reads).toEqual([2, 0]);
  });

  test("of 10,000 runs stays within production's limits", async () => {
    const children = [{ name: "case.json", min_occurrence: 1, fields: FIELDS }];
    const { runs, upload } = await newCollection([{ pattern: "run_\\d+", children }]);
    const files = numbered(
      10_000,
      (n) => `run_${n}/case.json`,
      (n) => `{"reynolds": ${Number(n)}}`,
    );
    expect(await upload(files)).toMatchObject({ status: "completed", files_uploaded: 10_000 });
    expect((await metadataOf(runs, "run_09999/case.json")).reynolds).toBe(9999);
  });

  test("of large files goes in several steps, and leaves out of the metadata what a row cannot hold", async () => {
    const { runs, upload } = await newCollection([{ pattern: ".*", fields: { n: {}, series: { type: "string" } } }]);
    const text = (n) => JSON.stringify({ n: Number(n), series: '"'.repeat(Number(n) < 6 ? 390_000 : 500_000) });
    expect((await costOf(() => upload(numbered(12, (n) => n, text)))).d1Calls).toBeGreaterThan(15);
    await (await runs.getItem("00000")).setMetadata({ note: "x".repeat(1_048_000) });
    const names = (await runs.listItems()).map(({ metadata }) => Object.keys(metadata).join());
    expect(names).toEqual(["note,n,series", ...Array(5).fill("n,series"), ...Array(6).fill("n")]);
  });
});

describe("metadata", () => {
  test("from a file follows its contents and the schema, beside what people have set", async () => {
    const { runs, upload } = await newCollection(CHECKED);
    await upload({ "case.json": GOOD });
    const item = await runs.getItem("case.json");
    await item.setMetadata({ ...item.metadata, note: "mine" });
    await expect(item.setMetadata({ reynolds: 5 })).rejects.toThrow(/"reynolds" comes from the contents/);
    await upload({ "case.json": '{"reynolds": 2, "other": 3}' }, { create_new_version: true });
    expect(await metadataOf(runs, "case.json")).toEqual({ note: "mine", reynolds: 2, solver: "simple" });
    await runs.setSchema([{ name: "case.json", fields: { other: {} } }]);
    expect(await metadataOf(runs, "case.json")).toEqual({ note: "mine", other: 3 });
    await runs.setSchema(null);
    await purgeAfter(31);
    expect(await metadataOf(runs, "case.json")).toEqual({ note: "mine" });
    expect(await metadataOf(runs, "case.json", { version: 1 })).toEqual({
      note: "mine",
      reynolds: 1e5,
      solver: "simple",
    });
  });

  test.each([1, 4000])("comes with an upload, for its folder and its items, in windows of %i", async (keys) => {
    using _ = useWindowsOf(() => keys);
    const { C, runs, upload } = await newCollection(CHECKED);
    const files = { "a/b/1": "1", "a/2": "22", "empty/": null };
    await upload(files, {
      path: "top",
      metadata: { n: 0 },
      item_metadata: { a: { n: 1 }, "a/b/1": { n: 2 }, empty: { n: 3 } },
    });
    await upload({ "case.json": GOOD }, { metadata: { n: 4 } });
    const again = await upload(files, { path: "top", item_metadata: { "./a/": { m: 5 }, "a/2": { n: 6 } } });
    await upload({ "case.json": GOOD }, { item_metadata: { "case.json": { n: 7 } } });
    await api(`PUT ${C}/content?path=put&metadata=${encodeURIComponent('{"n":8}')}`, "");
    expect(again).toMatchObject({ files_unchanged: 2, bytes_sent: 0 });
    expect(await runs.getItem("top/a")).toMatchObject({ file_count: 2, size_bytes: 3, has_children: true });
    const all = await Array.fromAsync(runs.walkItems(), ([item]) => [item.item_uri, item.metadata]);
    expect([await metadataOf(runs, "/"), await runs.listTrash(), Object.fromEntries(all)]).toEqual([
      { n: 4 },
      [],
      {
        "/case.json": { n: 7, reynolds: 1e5, solver: "simple" },
        "/put": { n: 8 },
        "/top/": { n: 0 },
        "/top/a/": { m: 5 },
        "/top/a/2": { n: 6 },
        "/top/a/b/": {},
        "/top/a/b/1": { n: 2 },
        "/top/empty/": { n: 3 },
      },
    ]);
  });

  test("at upload is refused for a path that is not there, or above its limit", async () => {
    const { upload } = await newCollection();
    await expect(upload({ a: "1" }, { item_metadata: { b: {} } })).rejects.toThrow(/names "b"/);
    expect(await refusal(upload({ a: "1" }, { metadata: { a: "x".repeat(2 ** 18) } }))).toMatchObject({
      limit: "upload_metadata_bytes",
    });
  });
});
