import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { api, newCollection, numbered } from "./api.ts";
import { keysOf } from "./purging.ts";

const MiB = 1024 * 1024;
const named = ({ damaged }) => damaged.map(({ problem, item_uri, version }) => `${problem} ${item_uri} ${version}`);

async function alter(key: string, change: (bytes: Uint8Array) => Uint8Array) {
  await env.BUCKET.put(key, change(new Uint8Array(await (await env.BUCKET.get(key)).arrayBuffer())));
}
const flipping = (at: number) => (bytes: Uint8Array) => bytes.fill(bytes[at] ^ 1, at, at + 1);

test("a lost object is found in every version and in the trash, and an upload repairs it", async () => {
  const { runs, upload, contents } = await newCollection();
  await upload({ both: "1", empty: "", old: "2" });
  await upload({ both: "1", trashed: "2" }, { create_new_version: true, mode: "replace" });
  await runs.deleteItem("trashed");
  expect(await runs.verify()).toMatchObject({ ok: true, objects_checked: 1, files_checked: 4, bytes_hashed: 0 });
  await env.BUCKET.delete(await keysOf(runs));
  expect(named(await runs.verify())).toEqual(["missing /both 2", "missing /old 1", "missing /trashed null"]);
  expect(await upload({ both: "1", elsewhere: "2" })).toMatchObject({ files_unchanged: 1, bytes_sent: 2 });
  expect([(await runs.verify({ deep: true })).ok, await contents({ version: 1 })]).toEqual([
    true,
    { both: "1", empty: "", old: "2" },
  ]);
});

test("in a pack, only the files that are cut off or changed are damaged, until the bytes are right again", async () => {
  const { C, runs, upload } = await newCollection();
  await upload({ a: "aa", b: "bb", c: "cc" });
  const [key] = await keysOf(runs);
  await env.BUCKET.put(key, "aabXc");
  expect(named(await runs.verify())).toEqual(["missing /c 1"]);
  const both = ["corrupt /b 1", "missing /c 1"];
  expect([named(await runs.verify({ deep: true })), named(await runs.verify())]).toEqual([both, both]);
  expect([(await api(`GET ${C}/content?path=a`)).text, (await api(`GET ${C}/content?path=b`)).body.code]).toEqual([
    "aa",
    "object_missing",
  ]);
  await env.BUCKET.put(key, "aabbcc");
  expect([named(await runs.verify()), named(await runs.verify({ deep: true }))]).toEqual([["corrupt /b 1"], []]);
});

test("one wrong bit in a medium or a large file is found by a deep check", async () => {
  const { runs, upload } = await newCollection();
  const files = { large: new Uint8Array(33 * MiB), medium: new Uint8Array(2 * MiB) };
  await upload(files);
  expect(await runs.verify({ deep: true })).toMatchObject({ ok: true, bytes_hashed: 35 * MiB });
  for (const key of await keysOf(runs)) await alter(key, flipping(MiB));
  expect(named(await runs.verify({ deep: true }))).toEqual(["corrupt /large 1", "corrupt /medium 1"]);
  expect((await upload(files)).bytes_sent).toBe(35 * MiB);
  expect((await runs.verify()).ok).toBe(true);
});

test("every file of a large collection is checked once", async () => {
  const { runs, upload } = await newCollection();
  await upload(numbered(9000, (n) => n));
  expect(await runs.verify({ deep: true })).toMatchObject({ ok: true, objects_checked: 2, files_checked: 9000 });
  await env.BUCKET.delete(await keysOf(runs));
  expect(new Set(named(await runs.verify())).size).toBe(9000);
});
