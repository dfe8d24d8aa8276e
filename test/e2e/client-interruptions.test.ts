import { appendFileSync, openAsBlob, rmSync, statSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { LocalDataSource } from "../../client/node/index.ts";
import { LARGE_FILE_BYTES, partSize, SMALL_FILE_BYTES } from "../../contract/storage.ts";
import { clientFor, freshCollection, noise, PRESIGNED, SERVERS, sha256, tempTree, treeOf } from "./harness.ts";

const SINGLE = noise(SMALL_FILE_BYTES + 1);
const MULTIPART = noise(LARGE_FILE_BYTES + 1000);

/** A client that does one thing at a time, and calls `act` with the number of each PUT just before it. */
function beforeEachPut(server, act) {
  let puts = 0;
  const onRequest = ({ method }) => void (method === "PUT" && act(++puts));
  return clientFor(server, { concurrency: 1, retryDelay: 0, onRequest });
}

/** Other bytes of the same length, under the same modification time. */
function rewrite(file) {
  const { size, atime, mtime } = statSync(file);
  writeFileSync(file, Buffer.alloc(size));
  utimesSync(file, atime, mtime);
}

async function expectNamedAsChanged(collection, source) {
  const result = await collection.upload(source);
  expect(result).toMatchObject({ status: "failed", files_uploaded: 0, issues: [{ code: "changed", path: "/a" }] });
  expect(await collection.listItems()).toEqual([]);
}

describe.each(SERVERS)("by the $transport transport", (server) => {
  test("an upload that was cut off shows nothing, and the next sends only the rest, inside a large file too", async () => {
    const folder = tempTree({ a: SINGLE, b: MULTIPART });
    const doomed = beforeEachPut(server, (put) => put === 4 && doomed.close());
    const { collection, address } = await freshCollection(doomed);
    await expect(collection.upload(new LocalDataSource(folder))).rejects.toThrow("closed");

    const resumed = await clientFor(server).get(address);
    expect(await resumed.listItems()).toEqual([]);
    const result = await resumed.upload(new LocalDataSource(folder));
    const lastPart = MULTIPART.length - 2 * partSize(MULTIPART.length);
    expect(result).toMatchObject({ status: "completed", files_uploaded: 2, bytes_sent: lastPart });
    expect(sha256(await (await resumed.getItem("b")).bytes())).toBe(sha256(MULTIPART));
  });

  test("a pack that arrived is found again by content, not by path and size", async () => {
    const { collection } = await freshCollection(clientFor(server));
    const stop = new AbortController();
    const onProgress = ({ phase }) => phase === "committing" && stop.abort(new Error("enough"));
    const first = collection.upload(new MemoryDataSource({ a: "old", b: "kept" }), { onProgress, signal: stop.signal });
    await expect(first).rejects.toThrow("enough");
    expect((await collection.upload(new MemoryDataSource({ a: "new", moved: "kept" }))).bytes_sent).toBe(3);
    expect(await Promise.all((await collection.listItems()).map((item) => item.text()))).toEqual(["new", "kept"]);
  });

  test("when the first reply to every request is lost, nothing happens twice", async () => {
    const seen = new Set();
    const lossy = async (url, init) => {
      const { method, headers } = init;
      const request = headers.get("Idempotency-Key") ?? `${method} ${headers.get("Range") ?? url.includes("token")}`;
      const response = await fetch(url, init);
      if (seen.has(request)) return response;
      seen.add(request);
      await response.arrayBuffer();
      throw new TypeError("lost");
    };
    const { collection } = await freshCollection(clientFor(server, { fetch: lossy, retryDelay: 0 }));
    await collection.upload(new MemoryDataSource({ a: "old" }));
    const [folder, copy] = [tempTree({ a: "new", b: SINGLE }), tempTree()];
    const result = await collection.upload(new LocalDataSource(folder), { create_new_version: true });
    expect(result).toMatchObject({ status: "completed", files_uploaded: 2, version: 2 });
    expect(collection.version).toBe(2);
    await collection.download(copy);
    expect(treeOf(copy)).toEqual(treeOf(folder));
  });

  test("a ticket that storage no longer takes is renewed", async () => {
    const refusals = [];
    const spoiling = async (url, init) => {
      const isTransfer = init.method === "PUT" || init.headers.has("Range");
      if (!isTransfer || refusals.some(([method]) => method === init.method)) return fetch(url, init);
      if (init.headers.has("Authorization")) init.headers.set("Authorization", "Bearer stale");
      const response = await fetch(url.replace("X-Amz-Expires=", "X-Amz-Expires=1"), init);
      refusals.push([init.method, response.status]);
      return response;
    };
    const { collection } = await freshCollection(clientFor(server, { fetch: spoiling, retries: 0, retryDelay: 0 }));
    expect((await collection.upload(new MemoryDataSource({ a: "a" }))).status).toBe("completed");
    expect((await collection.download(tempTree())).status).toBe("completed");
    expect(refusals).toEqual(["PUT", "GET"].map((method) => [method, 403]));
  });

  test.each([
    ["single", SINGLE],
    ["multipart", MULTIPART],
  ])("a %s file that is rewritten after it was hashed is named, and nothing is stored", async (_, a) => {
    const folder = tempTree({ a });
    const onRequest = ({ url }) => void (url.endsWith("/claims") && rewrite(join(folder, "a")));
    const { collection } = await freshCollection(clientFor(server, { concurrency: 1, onRequest }));
    await expectNamedAsChanged(collection, new LocalDataSource(folder));
  });

  test("a ticket takes no other bytes or length, before the commit or after it", async () => {
    const statuses = [];
    let misuse = async () => {};
    const trying = async (url, init) => {
      if (init.method !== "PUT") return fetch(url, init);
      misuse = async () => {
        for (const body of ["wrong", "righ", "right!"]) {
          const headers = new Headers(init.headers);
          headers.delete("Content-Length");
          const response = await fetch(url, { method: "PUT", headers, body });
          await response.arrayBuffer();
          statuses.push(response.status);
        }
      };
      await misuse();
      return fetch(url, init);
    };
    const { collection } = await freshCollection(clientFor(server, { fetch: trying }));
    await collection.upload(new MemoryDataSource({ a: "right" }));
    await misuse();
    const refusals = server.transport === "presigned" ? [400, 403, 403] : [400, 400, 400];
    expect(statuses).toEqual([...refusals, ...refusals]);
    expect(await (await collection.getItem("a")).text()).toBe("right");
  });
});

describe.each([
  ["small", "12345"],
  ["larger", SINGLE],
])("a %s file is named as changed", (_, a) => {
  test.each([
    ["grows", (file) => appendFileSync(file, "more")],
    ["shrinks", (file) => truncateSync(file, 2)],
    ["goes", (file) => rmSync(file)],
  ])("if it %s after the scan", async (_, change) => {
    const folder = tempTree({ a, b: "b" });
    const onRequest = ({ url }) => void (url.endsWith("/uploads") && change(join(folder, "a")));
    const { collection } = await freshCollection(clientFor(PRESIGNED, { onRequest }));
    await expectNamedAsChanged(collection, new LocalDataSource(folder));
  });
});

test("a file that grows while it is sent is named as changed", async () => {
  const folder = tempTree({ a: SINGLE });
  const { collection } = await freshCollection(beforeEachPut(PRESIGNED, () => appendFileSync(join(folder, "a"), "x")));
  await expectNamedAsChanged(collection, new LocalDataSource(folder));
});

test("a blob that can no longer be read is named, and not taken for a network failure", async () => {
  const file = join(tempTree({ a: SINGLE }), "a");
  const { collection } = await freshCollection(beforeEachPut(PRESIGNED, () => appendFileSync(file, "x")));
  const result = await collection.upload(new MemoryDataSource({ a: await openAsBlob(file) }));
  expect(result).toMatchObject({ status: "failed", issues: [{ code: "unreadable", path: "/a" }] });
});

test("a download stays on the tree that it began with", async () => {
  const { collection } = await freshCollection();
  await collection.upload(new MemoryDataSource({ a: "old", b: "old too" }));
  const confirm = async () => {
    const result = await collection.upload(new MemoryDataSource({ a: "new" }), { mode: "replace" });
    return result.status === "completed";
  };
  const out = tempTree();
  await collection.download(out, { confirm });
  expect(treeOf(out)).toEqual(treeOf(tempTree({ a: "old", b: "old too" })));
});
