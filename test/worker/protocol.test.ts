import { runDurableObjectAlarm } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { api, client, digest, newCollection, sha256 } from "./api.ts";
import { openUpload, put, slicesOf } from "./raw-upload.ts";

const MiB = 1024 * 1024;
const REQUIRED = [
  { name: "parameters.dat", min_occurrence: 1 },
  { pattern: "out_\\d\\.vtk", max_occurrence: 2 },
];
const file = (path, size = 1) => ({ path, size });

describe("a manifest", () => {
  test.each([
    ["climbs out", [file("../a")], "invalid_path", /"\.\.\/a", holds "\.\."/],
    ["climbs out further in", [file("a/../../b")], "invalid_path", /holds "\.\."/],
    ["is absolute", [file("/etc/passwd")], "invalid_path", /is absolute/],
    ["has an empty name", [file("a//b")], "invalid_path", /empty name/],
    ["has an empty path", [file("")], "invalid_path", /empty name/],
    ["holds a control character", [file("a\x1b[2J")], "invalid_path", /a\\x1b.*control character/],
    ["holds half a character", [file("a\ud800")], "invalid_path", /not valid Unicode/],
    ["has too long a name", [file("n".repeat(256))], "invalid_path", /name_bytes/],
    ["is too deep", [file(`${"d/".repeat(64)}f`)], "invalid_path", /path_depth/],
    ["is out of order", [file("b"), file("a")], "invalid_manifest", /Entry 1.*sort/],
    ["repeats a path", [file("a"), file("a")], "invalid_manifest", /twice/],
    ["has a file and a folder of one name", [file("a"), file("a.txt"), file("a/b")], "invalid_manifest", /both a file/],
    ["spells a name in two ways", [file("e\u0301"), file("\u00e9")], "invalid_manifest", /two Unicode spellings/],
    ["gives a file no size", [{ path: "a" }], "invalid_manifest", /"size"/],
    ["gives a folder a size", [file("a/")], "invalid_manifest", /neither a file nor a folder/],
    ["has a negative size", [file("a", -1)], "invalid_request", /entries\[0\]\.size/],
    ["has too large a file", [file("a", 2 ** 50)], "limit_exceeded", /file_bytes/],
    ["has a file too large to relay", [file("a", 2 ** 40)], "limit_exceeded", /relayed_file_bytes/],
  ])("that %s is refused", async (_, entries, code, message) => {
    const { C, paths } = await newCollection();
    const reply = await api(`POST ${C}/uploads`, { manifest: { entries, last: true } });
    expect(reply).toMatchObject({ status: 400, body: { code, error: expect.stringMatching(message) } });
    expect(await paths()).toEqual([]);
  });

  test("that breaks the schema opens no way to send or commit bytes", async () => {
    const { C, paths } = await newCollection(REQUIRED);
    const upload = await openUpload(C, { "stray.txt": "x" });
    const errors = ["Missing required item: /parameters.dat", "Unexpected item: /stray.txt"];
    expect(upload.opened.body).toMatchObject({ state: "refused", report: { ok: false, errors } });
    expect((await upload.claim()).body.code).toBe("wrong_state");
    expect((await upload.register("x")).code).toBe("wrong_state");
    expect((await upload.commit()).body).toMatchObject({ status: "failed", files_failed: 1, errors });
    expect(await paths()).toEqual([]);
  });

  test("comes in pages, which may be repeated but not skipped, changed or put out of order", async () => {
    const { C } = await newCollection();
    const { id } = (await api(`POST ${C}/uploads`, { manifest: { entries: [file("b")], last: false } })).body;
    const page = (first, path, last = false) =>
      api(`POST /api/uploads/${id}/manifest`, { first, entries: [file(path)], last });
    expect((await api(`POST /api/uploads/${id}/commit`)).body.code).toBe("wrong_state");
    expect((await page(2, "d")).body.error).toMatch(/begins at 1/);
    expect((await page(1, "a")).body.code).toBe("invalid_manifest");
    for (const _ of [1, 2]) expect((await page(1, "c")).body.state).toBe("receiving");
    expect((await page(1, "changed")).body.code).toBe("invalid_manifest");
    expect((await page(1_000_000, "z")).body.details.limit).toBe("upload_items");
    for (const _ of [1, 2]) expect((await page(2, "d", true)).body.state).toBe("accepted");
    expect((await page(3, "e", true)).body.code).toBe("wrong_state");
  });
});

describe("bytes", () => {
  test.each([
    ["are more than declared", "hello!", "size_mismatch"],
    ["are fewer than declared", "hell", "size_mismatch"],
    ["differ from their checksum", "jello", "checksum_mismatch"],
  ])("that %s are not stored", async (_, sent, code) => {
    const { C, paths } = await newCollection();
    const upload = await openUpload(C, { a: "hello" });
    await upload.claim();
    const { id, ticket } = await upload.register("hello", "single");
    expect(await put(ticket, sent)).toMatchObject({ status: 400, body: { code } });
    expect((await upload.post(`objects/${id}/complete`)).body.code).toBe("bytes_missing");
    expect((await upload.commit()).body.code).toBe("bytes_missing");
    expect(await paths()).toEqual([]);
  });

  test("in a pack count only for the slices that they really are", async () => {
    const { C } = await newCollection();
    const upload = await openUpload(C, { a: "one", b: "two" });
    await upload.claim();
    const { id, ticket } = await upload.register("oneTWO");
    await put(ticket, "oneTWO");
    const complete = async (contents) =>
      (await upload.post(`objects/${id}/complete`, { slices: await slicesOf(contents) })).body;
    expect(await complete(["one", "two"])).toMatchObject({ code: "checksum_mismatch", details: { slice: 1 } });
    expect((await complete(["one"])).code).toBe("size_mismatch");
    expect((await upload.claim()).body.needed).toEqual([0, 1]);
  });

  test("of another length than the manifest says do not stand for the file", async () => {
    const { C } = await newCollection();
    const upload = await openUpload(C, { a: "x" });
    await upload.sendPack(["much longer"]);
    await upload.post("claims", { files: [{ index: 0, sha256: await sha256("much longer") }] });
    expect((await upload.commit()).body.code).toBe("bytes_missing");
  });

  test("cannot be claimed for an empty file, or for no file", async () => {
    const { C } = await newCollection();
    const upload = await openUpload(C, { a: "" });
    const claim = async (index) =>
      (await upload.post("claims", { files: [{ index, sha256: await sha256("x") }] })).body.code;
    expect([await claim(0), await claim(1)]).toEqual(["size_mismatch", "invalid_manifest"]);
  });

  test("of another collection are never used", async () => {
    await (await newCollection()).upload({ a: "private" });
    const upload = await openUpload((await newCollection()).C, { a: "private" });
    expect((await upload.claim()).body.needed).toEqual([0]);
  });

  test("cannot change once they are committed, even with their ticket", async () => {
    const { C, contents } = await newCollection();
    const upload = await openUpload(C, { a: "hello" });
    await upload.claim();
    const { id, ticket } = await upload.register("hello", "single");
    await put(ticket, "hello");
    await upload.post(`objects/${id}/complete`);
    await upload.commit();
    expect((await put(ticket, "jello")).status).toBe(400);
    expect(await contents()).toEqual({ a: "hello" });
  });
});

describe("a commit", () => {
  test("with bytes missing stores nothing, names the files, and works once they are sent", async () => {
    const { C, contents } = await newCollection();
    const upload = await openUpload(C, { a: "one", b: "two", c: "six" });
    expect((await upload.commit()).body.details).toEqual({ count: 3, indexes: [0, 1, 2] });
    await upload.claim();
    await upload.sendPack(["one", "six"]);
    const refused = await upload.commit();
    expect(refused).toMatchObject({ status: 409, body: { code: "bytes_missing", details: { indexes: [1] } } });
    expect(refused.body.error).toContain("/b");
    expect(await contents()).toEqual({});
    await upload.sendPack(["two"]);
    expect((await upload.commit()).body).toMatchObject({ status: "completed", files_uploaded: 3, version: 1 });
    expect(await contents()).toEqual({ a: "one", b: "two", c: "six" });
  });

  test("happens once, however often it is asked for", async () => {
    const { C, runs, upload } = await newCollection();
    await upload({ a: "one" });
    const second = await openUpload(C, { b: "two" }, { create_new_version: true });
    await second.fill();
    const replies = [...(await Promise.all([second.commit(), second.commit()])), await second.commit()];
    for (const { body } of replies) expect(body).toMatchObject({ status: "completed", files_uploaded: 1, version: 2 });
    expect((await runs.refresh()).version).toBe(2);
  });

  test("of two uploads that together pass max_occurrence succeeds for exactly one", async () => {
    const { C, upload, paths } = await newCollection(REQUIRED);
    await upload({ "parameters.dat": "p", "out_1.vtk": "1" });
    const rivals = [await openUpload(C, { "out_2.vtk": "2" }), await openUpload(C, { "out_3.vtk": "3" })];
    for (const rival of rivals) {
      expect(rival.opened.body.state).toBe("accepted");
      await rival.fill();
    }
    const results = (await Promise.all(rivals.map((rival) => rival.commit()))).map((reply) => reply.body);
    expect(results.map((result) => result.status).sort()).toEqual(["completed", "failed"]);
    expect(results.flatMap((result) => result.errors)).toEqual(["Too many items: /out_\\d\\.vtk (found 3, at most 2)"]);
    expect(await paths()).toHaveLength(3);
  });

  test("is judged by the schema in force then, not at prevalidation", async () => {
    const { C, runs, paths } = await newCollection();
    const upload = await openUpload(C, { "stray.txt": "x" });
    await upload.fill();
    await runs.setSchema([{ name: "other.txt" }]);
    expect((await upload.commit()).body).toMatchObject({ status: "failed", errors: ["Unexpected item: /stray.txt"] });
    expect(await paths()).toEqual([]);
  });
});

describe("a large file", () => {
  const parts = [16 * MiB, 16 * MiB, 5].map((size, at) => new Uint8Array(size).fill(at + 1));
  const size = 32 * MiB + 5;

  async function begin(C, sent = parts, claimedParts = sent) {
    const md5s = await Promise.all(sent.map((part) => digest("MD5", part)));
    const claimed = await Promise.all(claimedParts.map((part) => digest("MD5", part)));
    const etag = `${await digest("MD5", Buffer.from(claimed.join(""), "hex"))}-3`;
    const content = { sha256: await sha256(Buffer.concat(parts)), etag };
    const { id } = (await api(`POST ${C}/uploads`, { manifest: { entries: [file("big", size)], last: true } })).body;
    const post = async (step, body?) => (await api(`POST /api/uploads/${id}/${step}`, body)).body;
    const { needed } = await post("claims", { files: [{ index: 0, ...content }] });
    const object = await post("objects", { kind: "multipart", size, ...content });
    const sendPart = async (number, bytes = sent[number - 1]) => {
      const { tickets } = await post(`objects/${object.id}/parts`, { wanted: [{ number, md5: md5s[number - 1] }] });
      const reply = await put(tickets[0], bytes);
      if (reply.etag) await post(`objects/${object.id}/parts`, { done: [{ number, etag: reply.etag }] });
      return reply;
    };
    return {
      needed,
      object,
      sendPart,
      complete: () => post(`objects/${object.id}/complete`),
      commit: () => post("commit"),
    };
  }

  test("is resumed by a later upload, and takes no part that differs from its checksum", async () => {
    const { C } = await newCollection();
    await (await begin(C)).sendPart(2);
    const again = await begin(C);
    expect(again.object.parts_done).toEqual([2]);
    expect((await again.complete()).error).toMatch(/^Part 1 has not arrived/);
    expect((await again.sendPart(3, new Uint8Array(5))).body.code).toBe("checksum_mismatch");
    for (const number of [1, 3]) await again.sendPart(number);
    for (const _ of [1, 2]) expect((await again.complete()).stored).toBe(true);
    expect((await again.commit()).status).toBe("completed");
    const tail = await api(`GET ${C}/content?path=big`, undefined, { headers: { Range: "bytes=-6" } });
    expect(tail.text).toBe("\x02\x03\x03\x03\x03\x03");
  });

  test("sent under another file's hash never stands in for that file", async () => {
    const { C } = await newCollection();
    const forged = [parts[0], parts[1], new Uint8Array(5)];
    const withTrueEtag = await begin(C, forged, parts);
    for (const number of [1, 2, 3]) await withTrueEtag.sendPart(number);
    expect((await withTrueEtag.complete()).code).toBe("checksum_mismatch");
    const withOwnEtag = await begin(C, forged);
    for (const number of [1, 2, 3]) await withOwnEtag.sendPart(number);
    await withOwnEtag.complete();
    expect((await begin(C)).needed).toEqual([0]);
  });
});

describe("a session", () => {
  test("is closed to every other key", async () => {
    const upload = await openUpload((await newCollection()).C, { a: "one" });
    const { key } = await client().keys.create({ label: "other", role: "admin" });
    for (const route of [`GET /api/uploads/${upload.id}`, `POST /api/uploads/${upload.id}/commit`]) {
      expect((await api(route, undefined, { key })).status).toBe(404);
    }
  });

  test("that is a dry run takes no bytes", async () => {
    const upload = await openUpload((await newCollection()).C, { a: "one" }, { dry_run: true });
    expect((await upload.register("one")).error).toMatch(/dry run/);
  });

  test("is gone once its alarm has rung", async () => {
    const upload = await openUpload((await newCollection()).C, { a: "one" });
    expect(await runDurableObjectAlarm(env.UPLOAD_SESSION.get(env.UPLOAD_SESSION.idFromName(upload.id)))).toBe(true);
    expect((await upload.commit()).body.error).toMatch(/expired/);
  });
});
