import { env } from "cloudflare:workers";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { api, newCollection, numbered, sha256 } from "./api.ts";

const FILES = { "a.txt": "0123456789", "a/b/c": "c", "a/b/d/": null, "a/e": "", a0: "z", "\uff5e": "bmp", "😀/f": "f" };
let shared: Awaited<ReturnType<typeof newCollection>>;

beforeAll(async () => {
  shared = await newCollection();
  await shared.upload(FILES);
});

describe("a listing", () => {
  test.each([
    ["", "/a.txt /a/ /a0 /\uff5e /😀/"],
    ["path=a", "/a/b/ /a/e"],
    ["path=a/b/d/", ""],
    ["include_dirs=false", "/a.txt /a0 /\uff5e"],
    ["recursive", "/a.txt /a/ /a/b/ /a/b/c /a/b/d/ /a/e /a0 /\uff5e /😀/ /😀/f"],
    ["recursive&max_depth=1", "/a.txt /a/ /a/b/ /a/e /a0 /\uff5e /😀/ /😀/f"],
    ["recursive&include_dirs=false&path=./a//", "/a/b/c /a/e"],
  ])("with ?%s is the same at any page size", async (query, expected) => {
    for (const size of [1, 2, 1000]) {
      const found = [];
      for (let cursor = ""; cursor !== null; ) {
        const { body } = await api(`GET ${shared.C}/items?${query}&page_size=${size}${cursor && `&cursor=${cursor}`}`);
        expect(body.items.length).toBeLessThanOrEqual(size);
        found.push(...body.items.map((item) => item.item_uri));
        cursor = body.next_cursor;
      }
      expect(found.join(" ")).toBe(expected);
    }
  });

  test.each([
    ["path=nowhere", 404, /no item "nowhere"/],
    ["path=a.txt", 400, /is a file/],
    ["path=a/../..", 400, /holds "\.\."/],
    ["page_size=10001", 400, /"page_size" must be a whole number from 1 to 10,000/],
    ["cursor=nonsense", 400, /cursor/],
    ["version=7", 404, /only version 1/],
  ])("with ?%s says what is wrong", async (query, status, message) => {
    expect(await api(`GET ${shared.C}/items?${query}`)).toMatchObject({
      status,
      body: { error: expect.stringMatching(message) },
    });
  });

  test("takes no cursor from another folder or collection", async () => {
    const cursor = (await api(`GET ${shared.C}/items?page_size=2`)).body.next_cursor;
    const other = await newCollection();
    await other.upload(FILES);
    for (const url of [`${shared.C}/items?path=a&`, `${other.C}/items?`]) {
      expect((await api(`GET ${url}cursor=${cursor}`)).body.code).toBe("invalid_cursor");
    }
  });

  test("ends a page early when it grows large", async () => {
    const { C, runs, upload } = await newCollection();
    await upload({ a: "1", b: "2", c: "3", d: "4" });
    for (const item of await runs.listItems()) await item.setMetadata({ text: "x".repeat(1_000_000) });
    expect((await api(`GET ${C}/items`)).body.items).toHaveLength(3);
    expect(await runs.listItems()).toHaveLength(4);
  });
});

test("a pack takes 4 requests, a walk one for each 1,000 items, and a file's text one", async () => {
  const sent = [];
  const { runs, upload, paths } = await newCollection(undefined, { onRequest: ({ url }) => void sent.push(url) });
  const requestsOf = async (work) => {
    sent.length = 0;
    await work();
    return sent.length;
  };
  // Beside the pack's: the manifest, the commit, and the collection's new figures.
  expect(await requestsOf(() => upload(numbered(2970, (n) => `${n.slice(-1)}/${n}`)))).toBe(4 + 3);
  expect(await requestsOf(paths)).toBe(3);
  const item = await runs.getItem("0/00000");
  expect(await requestsOf(() => item.text())).toBe(1);
});

describe("an item", () => {
  test("has the documented fields", async () => {
    const common = {
      uuid: expect.stringMatching(/^[0-9a-f-]{36}$/),
      status: "SUCCEEDED",
      metadata: {},
      updated_at: expect.stringMatching(/Z$/),
    };
    const file = {
      name: "c",
      item_uri: "/a/b/c",
      file_size: 1,
      is_folder: false,
      has_children: false,
      sha256: await sha256("c"),
    };
    const holding = { file_count: 1, size_bytes: 1 };
    const folder = { name: "b", item_uri: "/a/b/", file_size: 0, is_folder: true, has_children: true, sha256: null };
    expect((await api(`GET ${shared.C}/item?path=a%5Cb%5Cc`)).body).toEqual({ ...common, ...holding, ...file });
    expect((await api(`GET ${shared.C}/item?path=a/b`)).body).toEqual({ ...common, ...holding, ...folder });
    expect(await shared.runs.getItem("a/b/d")).toMatchObject({ is_folder: true, has_children: false });
  });

  test("takes metadata without changing a frozen version", async () => {
    const { C, runs, upload } = await newCollection();
    await upload({ "d/a": "1" });
    await upload({}, { create_new_version: true });
    for (const path of ["/", "d", "d/a"]) {
      const reply = await api(`PATCH ${C}/item?path=${path}`, '{"metadata": {"__proto__": 1, "re": 1e5}}');
      expect(reply.text).toContain('"metadata":{"__proto__":1,"re":100000}');
      expect((await runs.getItem(path, { version: 1 })).metadata).toEqual({});
    }
    expect((await api(`PATCH ${C}/item?path=d&version=1`, { metadata: {} })).status).toBe(400);
    await upload({ "d/b": "2" });
    expect((await runs.getItem("d")).metadata.re).toBe(1e5);
    expect(runs).toMatchObject({ file_count: 2, size_bytes: 2 });
  });
});

describe("a file's content", () => {
  const get = (headers, method = "GET") => api(`${method} ${shared.C}/content?path=a.txt`, undefined, { headers });

  test.each([
    ["bytes=2-4", 206, "234", "bytes 2-4/10"],
    ["bytes=7-", 206, "789", "bytes 7-9/10"],
    ["bytes=-2", 206, "89", "bytes 8-9/10"],
    ["bytes=8-99", 206, "89", "bytes 8-9/10"],
    ["bytes=-99", 206, "0123456789", "bytes 0-9/10"],
    ["bytes=4-2", 200, "0123456789", null],
    ["bytes=0-1,4-5", 200, "0123456789", null],
    ["bytes=10-", 416, expect.stringContaining("range_not_satisfiable"), "bytes */10"],
  ])("with Range: %s never reaches a neighbour in its pack", async (Range, status, text, contentRange) => {
    const reply = await get({ Range });
    expect([reply.status, reply.text, reply.headers.get("Content-Range")]).toEqual([status, text, contentRange]);
  });

  test("has its checksum as ETag, and is never run by a browser", async () => {
    const etag = `"${await sha256("0123456789")}"`;
    expect(Object.fromEntries((await get({}, "HEAD")).headers)).toMatchObject({
      etag,
      "content-length": "10",
      "content-type": "application/octet-stream",
      "content-disposition": "attachment; filename*=UTF-8''a.txt",
      "x-content-type-options": "nosniff",
    });
    expect((await get({ "If-None-Match": etag })).status).toBe(304);
    expect((await get({ Range: "bytes=0-0", "If-Range": '"older"' })).text).toBe("0123456789");
  });

  test("that is gone from the bucket is named", async () => {
    const { C, runs, upload } = await newCollection();
    await upload({ lost: "1" });
    await env.BUCKET.delete((await env.BUCKET.list({ prefix: runs.uuid })).objects.map((object) => object.key));
    expect((await api(`GET ${C}/content?path=lost`)).body).toMatchObject({
      code: "object_missing",
      error: expect.stringContaining('"lost"'),
    });
  });
});

describe("a read", () => {
  /** What each session with D1 was begun with. */
  function sessions() {
    const spy = vi.spyOn(Object.getPrototypeOf(env.DB), "withSession");
    return Object.assign(() => spy.mock.calls.splice(0).map(([from]) => from.replace(/^0.*/, "bookmark")), {
      [Symbol.dispose]: () => spy.mockRestore(),
    });
  }

  test("may go to a replica, except the first after the client has written", async () => {
    const { C, runs } = await newCollection();
    using begun = sessions();
    for (const _ of [1, 2]) {
      await runs.update({ metadata: {} });
      for (const read of [() => runs.listItems(), () => runs.search(), () => runs.getItem("/")]) await read();
      expect(begun()).toEqual(["first-primary", "bookmark", "bookmark"]);
    }
    await api(`GET ${C}/items`);
    expect((await api(`GET ${C}/items`, undefined, { headers: { "Sluice-Bookmark": "odd" } })).status).toBe(200);
    expect(begun()).toEqual(["first-primary"]);
  });

  test("that a write has overtaken does not set the client's bookmark", async () => {
    let overtake = () => {};
    const { runs } = await newCollection(undefined, { onResponse: (_, { method }) => method === "GET" && overtake() });
    overtake = () => runs.update({ metadata: {} });
    await runs.listItems();
    using begun = sessions();
    await runs.listItems();
    expect(begun()).toEqual(["first-primary"]);
  });
});
