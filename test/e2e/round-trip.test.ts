import { statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MemoryDataSource, openLink } from "../../client/index.ts";
import { LocalDataSource } from "../../client/node/index.ts";
import { LARGE_FILE_BYTES, SMALL_FILE_BYTES } from "../../contract/storage.ts";
import { clientFor, freshCollection, noise, SERVERS, sha256, tempTree, treeOf } from "./harness.ts";

async function roundTrip(files, sluice = clientFor()) {
  const { collection, address } = await freshCollection(sluice);
  const [folder, copy] = [tempTree(files), tempTree()];
  const uploaded = await collection.upload(new LocalDataSource(folder));
  expect(uploaded).toMatchObject({ status: "completed", files_failed: 0, errors: [] });
  const downloaded = await collection.download(copy);
  expect(downloaded).toMatchObject({ status: "completed", files_failed: 0, errors: [] });
  expect(treeOf(copy)).toEqual(treeOf(folder));
  return { sluice, collection, address, folder, copy, uploaded, downloaded };
}

describe.each(SERVERS)("by the $transport transport", (server) => {
  test("packed, single and multipart files come back byte for byte, and travel only once", async () => {
    const sizes = [0, 1, SMALL_FILE_BYTES, SMALL_FILE_BYTES + 1, LARGE_FILE_BYTES + 1];
    const files = Object.fromEntries(sizes.map((size) => [`run/${size}.bin`, noise(size, size)]));
    const total = sizes.reduce((sum, size) => sum + size);
    const puts = [];
    const onRequest = ({ method, url }) => void (method === "PUT" && puts.push(new URL(url)));
    const trip = await roundTrip({ ...files, "empty/": null }, clientFor(server, { onRequest }));
    const { collection, folder, copy } = trip;
    expect(trip.uploaded).toMatchObject({ files_uploaded: 5, bytes_sent: total, version: 1 });
    expect(trip.downloaded).toMatchObject({ files_downloaded: 5, total_files: 5, downloaded_size: total });
    // One pack, one single object and three parts.
    expect(puts.map((url) => url.searchParams.has("X-Amz-Signature"))).toEqual(
      Array(5).fill(server.transport === "presigned"),
    );
    expect(collection).toMatchObject({ file_count: 5, size_bytes: total });
    const listed = (await collection.listItems("run")).map((item) => [item.item_uri.slice(1), item.sha256]);
    expect(listed.sort()).toEqual(
      Object.entries(files)
        .map(([path, bytes]) => [path, sha256(bytes)])
        .sort(),
    );

    const source = new LocalDataSource(folder);
    expect(await collection.upload(source)).toMatchObject({ files_uploaded: 0, files_unchanged: 5, bytes_sent: 0 });
    expect(await collection.upload(source, { path: "twin" })).toMatchObject({ files_uploaded: 5, bytes_sent: 0 });

    writeFileSync(join(copy, "run/1.bin"), "?");
    const again = await collection.download(join(copy, "run"), { path: "run" });
    expect(again).toMatchObject({ status: "completed", files_downloaded: 1, files_unchanged: 4, downloaded_size: 1 });
    expect(treeOf(copy)).toEqual(treeOf(folder));
  });

  test("500 files with the same content are sent once, and fetched in one range", async () => {
    const files = Object.fromEntries(Array.from({ length: 500 }, (_, at) => [`${at}`, "same"]));
    const twins = { one: noise(SMALL_FILE_BYTES + 1), two: noise(SMALL_FILE_BYTES + 1) };
    const ranges = [];
    const onRequest = ({ headers }) => void (headers.has("Range") && ranges.push(headers.get("Range")));
    const { uploaded } = await roundTrip({ ...files, ...twins }, clientFor(server, { onRequest }));
    expect(uploaded).toMatchObject({ files_uploaded: 502, bytes_sent: 4 + SMALL_FILE_BYTES + 1 });
    expect(ranges.sort()).toEqual([`bytes=0-${SMALL_FILE_BYTES}`, "bytes=0-3"]);
  });
});

test("awkward names are the same everywhere", async () => {
  const names = [
    ...["a#1.txt", "50%.csv", "%3A.txt", "a+b c.dat", "q?.txt", 'it\'s "x".txt', "__proto__", "数据/值", "🌊", "end "],
    ...[
      "back\\slash",
      "cafe\u0301/e\u0301",
      "n".repeat(255),
      `${"d/".repeat(40)}x`,
      `${`${"p".repeat(99)}/`.repeat(9)}x`,
    ],
  ];
  const { collection, folder } = await roundTrip(Object.fromEntries(names.map((name) => [name, name])));
  const walked = await Array.fromAsync(collection.walkItems("/", { include_dirs: false, page_size: 4 }));
  expect(walked.map(([item]) => item.item_uri.slice(1)).sort()).toEqual(names.toSorted());
  expect(await Promise.all(names.map(async (name) => (await collection.getItem(name)).text()))).toEqual(names);
  expect((await collection.getItem("caf\u00e9/\u00e9")).item_uri).toBe("/cafe\u0301/e\u0301");

  const [shared, copy] = [await openLink((await collection.createLink({ kind: "share" })).url), tempTree()];
  await shared.download(copy);
  expect(treeOf(copy)).toEqual(treeOf(folder));
  for (const name of names) expect((await collection.deleteItem(name)).item_uri).toBe(`/${name}`);
  expect(collection.file_count).toBe(0);
});

test("names that some disks cannot hold are stored, with a warning", async () => {
  const { collection } = await freshCollection();
  const result = await collection.upload(new MemoryDataSource({ "a:b": "1", "aux.txt": "2", Co: "3", CO: "4" }));
  expect(result).toMatchObject({ status: "completed", files_uploaded: 4 });
  expect(result.warnings).toEqual([expect.stringMatching(/Windows.*a:b.*aux/), expect.stringMatching(/Co beside CO/)]);
});

test.each([
  ["empty files and folders", { a: "", "b/c/": null }],
  ["one empty folder", { "a/": null }],
  ["nothing", {}],
])("a folder that holds only %s comes back", async (_, files) => {
  expect((await roundTrip(files)).uploaded.bytes_sent).toBe(0);
});

test("junk stays behind, and links arrive as plain files", async () => {
  const { collection } = await freshCollection();
  const [folder, copy] = [
    tempTree({ "a/x": "x", "a/y.log": "", ".sluiceignore": "*.log", ".git/HEAD": "" }),
    tempTree(),
  ];
  symlinkSync("a", join(folder, "b"));
  const result = await collection.upload(new LocalDataSource(folder));
  expect(result).toMatchObject({ files_uploaded: 2, files_ignored: 4, bytes_sent: 1 });
  await collection.download(copy);
  expect(treeOf(copy)).toEqual(treeOf(tempTree({ "a/x": "x", "b/x": "x" })));
});

test("a folder downloads as its contents, and a file under its name", async () => {
  const { sluice, address } = await roundTrip({ "run/deep/a": "a", "run/b": "b", other: "c" });
  const out = tempTree();
  await (await sluice.get(`${address}/run`)).download(join(out, "new/folder"));
  const result = await (await sluice.get(`${address}/run/deep/a`)).download(out);
  expect(result).toMatchObject({ total_files: 1, destination: out });
  expect(treeOf(out)).toEqual(treeOf(tempTree({ "new/folder/deep/a": "a", "new/folder/b": "b", a: "a" })));
  expect(statSync(join(out, "a")).mode).toBe(statSync(join(tempTree({ a: "" }), "a")).mode);
});
