import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { MiB } from "../../contract/limits.ts";
import { breakOff, loopback, refuse } from "./loopback.ts";
import { noise, sha256, tempTree, treeOf } from "./trees.ts";

// A full disk, and one that ignores letter case, cannot be had without mounting one.
vi.mock("node:fs", async (load) => {
  const fs = await load();
  return { ...fs, writeFileSync: vi.fn(fs.writeFileSync), existsSync: vi.fn(fs.existsSync) };
});
afterEach(() => vi.resetAllMocks());

const LARGE = noise(MiB + 1000);
const sendAll = (bytes, reply) => void reply.end(bytes);

/** A collection that offers `files` under exactly these paths, each as an object of its own, sent by `serve`. */
async function offering(files, serve = sendAll, options = {}) {
  const contents = Object.values(files).map((content) => Buffer.from(content ?? ""));
  const items = Object.keys(files).map((path, at) =>
    path.endsWith("/")
      ? { path }
      : { path, size: contents[at].length, sha256: sha256(contents[at]), object: `${at}`, offset: 0 },
  );
  const total_files = items.filter((item) => item.sha256).length;
  const total_size = Buffer.concat(contents).length;
  const server = await loopback(({ path, body, headers, query, turn }, reply) => {
    if (path.endsWith("/downloads")) return { item_uri: "/", total_files, total_size, items, cursor: "here" };
    if (path.endsWith("/tickets")) {
      const ticket = (id) => ({ method: "GET", url: `${server.url}/storage/${id}?id=${id}&turn=${turn}`, headers: {} });
      return { tickets: JSON.parse(body).objects.map(ticket) };
    }
    if (!path.startsWith("/storage")) return { name: "c" };
    reply.statusCode = 206;
    const from = Number(/\d+/.exec(headers.range)[0]);
    return void serve(contents[query.get("id")].subarray(from), reply, turn);
  }, options);
  return { ...server, collection: await server.sluice.get("p/c") };
}

describe("a download stays inside its destination", () => {
  test.each(["../escaped", "a/../../escaped", "../made/", "ABSOLUTE", "a//b", ".", "", "nul\0", "esc\x1b[2J"])(
    "the path %j in a reply is refused, and the rest arrives",
    async (hostile) => {
      const around = tempTree({ "out/": null });
      const { collection } = await offering({ [hostile.replace("ABSOLUTE", join(around, "x"))]: "bad", ok: "good" });
      const result = await collection.download(join(around, "out"));
      expect(result).toMatchObject({ status: "partial", files_downloaded: 1, files_failed: 1 });
      expect(result.errors).toEqual([expect.stringMatching(/^\P{Cc}*is not a safe path/u)]);
      expect(treeOf(around)).toEqual(treeOf(tempTree({ "out/ok": "good" })));
    },
  );

  test("a link in place of a folder is not followed", async () => {
    const [outside, out] = [tempTree(), tempTree()];
    symlinkSync(outside, join(out, "run"));
    const { collection } = await offering({ "run/": null, "run/a": "a", "run/deep/b": LARGE });
    const result = await collection.download(out);
    expect(result).toMatchObject({ status: "failed", files_failed: 2 });
    expect(result.errors).toContain("run/a needs the folder run/, where a link or file is; move that");
    expect(treeOf(outside)).toEqual([]);
  });

  test("a link in place of a file is replaced, and its target untouched", async () => {
    const [outside, out] = [tempTree({ kept: "old" }), tempTree()];
    const files = { a: "new", b: LARGE, c: "" };
    for (const name of ["a", "b"]) symlinkSync(join(outside, "kept"), join(out, name));
    symlinkSync(join(outside, "absent"), join(out, "c"));
    await (await offering(files)).collection.download(out);
    expect(treeOf(out)).toEqual(treeOf(tempTree(files)));
    expect(treeOf(outside)).toEqual([`kept ${sha256("old")}`]);
  });

  test("storage never sees the client's token", async () => {
    const { collection, requests } = await offering({ a: "a" });
    await collection.download(tempTree());
    expect(requests("/storage/0").map(({ headers }) => headers.authorization)).toEqual([undefined]);
  });
});

describe("what is in the way is named and kept", () => {
  test("a folder in place of a file, and the reverse", async () => {
    const out = tempTree({ "a/mine": "1", b: "2" });
    const before = treeOf(out);
    const { errors } = await (await offering({ a: "a", "b/c": "c" })).collection.download(out);
    expect(errors.sort()).toEqual([expect.stringMatching(/^a is a folder/), expect.stringMatching(/^b\/c needs/)]);
    expect(treeOf(out)).toEqual(before);
  });

  test("a file in place of the destination", async () => {
    const result = await (await offering({ a: "a" })).collection.download(join(tempTree({ out: "mine" }), "out"));
    expect(result).toMatchObject({ status: "failed", errors: [expect.stringContaining("where a folder is needed")] });
  });

  test("a name that differs only in letter case, on a disk that ignores it", async () => {
    const out = tempTree();
    const { collection } = await offering({ "CO.xyz": "gas", "Co.xyz": "metal" });
    vi.mocked(existsSync).mockReturnValue(true);
    const { errors } = await collection.download(out);
    expect(errors).toEqual([expect.stringContaining("Co.xyz would overwrite CO.xyz")]);
    expect(treeOf(out)).toEqual([`CO.xyz ${sha256("gas")}`]);
  });
});

describe.each([
  ["small", noise(1000)],
  ["large", LARGE],
])("no half of a %s file is left", (_, content) => {
  const mishaps = {
    damaged: (bytes, reply) => reply.end(noise(bytes.length, "damage")),
    gone: (_, reply) => reply.writeHead(404).end("<Error><Code>NoSuchKey</Code></Error>"),
    "cut short": (bytes, reply) => reply.end(bytes.subarray(0, -10)),
  };

  test.each(Object.keys(mishaps))("when its object is %s", async (mishap) => {
    const out = tempTree({ a: "old" });
    const serve = (bytes, reply) => (bytes.length === 4 ? sendAll : mishaps[mishap])(bytes, reply);
    const result = await (await offering({ a: content, b: "fine" }, serve)).collection.download(out);
    expect(result).toMatchObject({ status: "partial", files_downloaded: 1, files_failed: 1, downloaded_size: 4 });
    expect(result.errors).toEqual([
      "a is damaged or gone in storage; run `sluice verify --deep`, then upload it again",
    ]);
    expect(treeOf(out)).toEqual(treeOf(tempTree({ a: "old", b: "fine" })));
  });

  test("when storage stays down", async () => {
    const out = tempTree();
    const serve = (bytes, reply, turn) =>
      turn ? refuse(reply, 503, "unavailable") : breakOff(reply, bytes.subarray(0, 500));
    const result = await (await offering({ a: content }, serve)).collection.download(out);
    expect(result).toMatchObject({ status: "failed", files_failed: 1, errors: ["Refused with unavailable."] });
    expect(treeOf(out)).toEqual([]);
  });

  test("when the download is stopped", async () => {
    const [out, stop] = [tempTree(), new AbortController()];
    const { collection } = await offering({ a: content }, (bytes, reply) =>
      reply.write(bytes.subarray(0, 500), () => stop.abort(new Error("enough"))),
    );
    await expect(collection.download(out, { signal: stop.signal })).rejects.toThrow("enough");
    expect(treeOf(out)).toEqual([]);
  });

  test("when the disk fills", async () => {
    const out = tempTree();
    const { collection } = await offering({ a: content });
    const real = await vi.importActual("node:fs");
    vi.mocked(writeFileSync).mockImplementation((file, bytes, options) => {
      real.writeFileSync(file, bytes.slice(0, 10), options);
      if (bytes.length > 0) throw Object.assign(new Error("full"), { code: "ENOSPC", syscall: "write" });
    });
    const result = await collection.download(out);
    expect(result).toMatchObject({ status: "failed", errors: [expect.stringContaining("the disk is full")] });
    expect(treeOf(out)).toEqual([]);
  });

  test("and it arrives whole through breaks, an expired ticket and damage on the way", async () => {
    const out = tempTree();
    const turns = [
      mishaps.damaged,
      (bytes, reply) => breakOff(reply, bytes.subarray(0, 300)),
      (_, reply) => reply.writeHead(403).end("<Error><Code>ExpiredRequest</Code></Error>"),
      (bytes, reply) => breakOff(reply, bytes.subarray(0, 300)),
      sendAll,
    ];
    const serve = (bytes, reply, turn) => turns[turn](bytes, reply);
    const { collection, requests } = await offering({ a: content }, serve, { retries: 0 });
    expect((await collection.download(out)).status).toBe("completed");
    expect(requests("/storage/0").at(-1).headers.range).toBe(`bytes=600-${content.length - 1}`);
    expect(new Set(requests("/storage/0").map(({ query }) => query.get("turn"))).size).toBe(turns.length);
    expect(sha256(readFileSync(join(out, "a")))).toBe(sha256(content));
  });
});

test("a file has no name while it is on its way", async () => {
  const out = tempTree();
  const names = new Set();
  const onProgress = ({ bytes_done }) => bytes_done > 0 && bytes_done < LARGE.length && names.add(readdirSync(out)[0]);
  await (await offering({ a: LARGE })).collection.download(out, { onProgress });
  expect([...names]).toEqual([expect.stringMatching(/^\.sluice-/)]);
});

test("the temporary file of a killed download is removed, and that of a running one kept", async () => {
  const [killed, running] = [spawnSync("true").pid, process.pid].map((pid) => `.sluice-${pid}-0123abcd-0`);
  const out = tempTree({ [killed]: "half", [running]: "half" });
  await (await offering({ a: "a" })).collection.download(out);
  expect(readdirSync(out).sort()).toEqual([running, "a"]);
});

test("an error in onProgress reaches the caller, and is not taken for a network failure", async () => {
  const out = tempTree();
  const onProgress = ({ bytes_done }) => {
    if (bytes_done > 0) throw new RangeError("mine");
  };
  await expect((await offering({ a: LARGE })).collection.download(out, { onProgress })).rejects.toThrow(RangeError);
  expect(treeOf(out)).toEqual([]);
});

test("a signal ends the wait for confirmation", async () => {
  const stop = new AbortController();
  const confirm = () => new Promise(() => stop.abort(new Error("enough")));
  const { collection } = await offering({ a: "a" });
  await expect(collection.download(tempTree(), { confirm, signal: stop.signal })).rejects.toThrow("enough");
});
