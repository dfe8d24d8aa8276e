// Fails each call to D1, R2 or a Durable Object in turn. `npm test` takes a seeded share of them.
import { evictAllDurableObjects } from "cloudflare:test";
import { describe, expect, test } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { ADMIN, api, client, freshName, newCollection, useWindowsOf } from "./api.ts";
import { effort, SEED, SOAK } from "./effort.ts";
import { bucketOf, purgeAfter } from "./purging.ts";
import { failingCall, intercepting, unwatched } from "./storage-calls.ts";

const NODES = [{ name: "j", fields: { n: { type: "number" } } }, { pattern: ".*" }];
const FILES = { "a/1": "old one", "a/2": "old two", "b/1": "stays", j: '{"n":1}', trashed: "TRASHED" };
const NEXT = { "a/1": "new one", "a/3": "new three", "b/1": "stays", "c/1": "new c", j: '{"n":2}' };

/** A collection with a file in its trash. `look` gives all that a reader can tell of it, but for times and ids. */
async function files() {
  const { project, C, runs, upload } = await newCollection(NODES);
  await upload(FILES);
  await runs.deleteItem("trashed");
  const look = async () => {
    const { status, body } = await api(`GET ${C}`);
    if (status === 404) return "gone";
    const items = await Array.fromAsync(runs.walkItems(), async ([item]) => [
      item.item_uri,
      item.metadata,
      item.is_folder ? item.file_count : item.file_size < 99 ? await item.text() : item.sha256,
    ]);
    const trash = (await runs.listTrash()).map(({ item_uri, reason }) => `${reason} ${item_uri}`);
    return { items, trash, figures: [body.version, body.file_count, body.size_bytes, body.schema] };
  };
  return { look, C, runs, open: (sluice) => sluice.get(`${project.name}/runs`) };
}

async function records() {
  const table = await client()
    .records(freshName())
    .create({ fields: { sku: { type: "string", unique: true } } });
  for (const id of ["1", "2"]) await table.insert({ id, sku: id });
  await table.delete("2");
  const look = async () => {
    const [all, { record_count }] = [await table.find(), await table.info()];
    return { all: all.map(({ id, ...fields }) => fields).sort((a, b) => a.sku.localeCompare(b.sku)), record_count };
  };
  return { look, open: (sluice) => sluice.records(table.name) };
}

const put = async (sluice, { C }) => {
  const request = { headers: { "Idempotency-Key": "the same" } };
  while ((await api(`PUT ${C}/content?path=j&create_new_version`, '{"n":3}', request)).status === 503)
    await sluice.failed();
};
const source = (given) => new MemoryDataSource(given);

const CHANGES = [
  ["an upload", files, (runs) => runs.upload(source(NEXT), { mode: "replace", create_new_version: true })],
  ["a PUT", files, (_, sluice, made) => put(sluice, made)],
  ["a delete", files, (runs) => runs.deleteItem("a")],
  ["a restore", files, (runs) => runs.restore("trashed", { to: "a/1", overwrite: true })],
  ["a new schema", files, (runs) => runs.setSchema([{ pattern: ".*" }])],
  ["the rename of a collection", files, (runs) => runs.update({ name: "other" })],
  ["the delete of a collection", files, (runs) => runs.delete()],
  ["a record's insert", records, (table) => table.insert({ sku: "3" })],
  ["a batch of inserts", records, (table) => table.insertMany([{ sku: "3" }, { sku: "4" }])],
  ["a record's update", records, (table) => table.update("1", { sku: "5" })],
  ["a record's delete", records, (table) => table.delete("1")],
  ["a record's restore", records, (table) => table.restore("2")],
  ...effort([], [["an upload in parts", files, (runs) => runs.upload(source({ big: new Uint8Array(33 << 20) }))]]),
] as const;

/** A client that lets `meanwhile` run, and evicts every Durable Object, before it tries again. */
function persistent(meanwhile) {
  const failed = () => unwatched(() => evictAllDurableObjects().then(meanwhile));
  return Object.assign(client(ADMIN, { onResponse: ({ status }) => status === 503 && failed() }), { failed });
}

describe.each(["before", "after"] as const)("with one call failing %s it acts,", (when) => {
  test.each(CHANGES)(
    "%s shows the old state or the new, and a retry gives the new",
    async (name, setUp, change) => {
      using _ = useWindowsOf(() => 4);
      const sample = await setUp();
      const old = await sample.look();
      await change(await sample.open(client()), client(), sample);
      const changed = await sample.look();
      expect(changed).not.toEqual(old);
      const stride = effort(setUp === files ? 7 : 1, 1);
      let faults = 0;
      for (let nth = (SEED + when.length) % Math.min(stride, 3); ; nth += stride) {
        const made = await setUp();
        const seen = [];
        const sluice = persistent(async () => seen.push(await made.look()));
        const handle = await made.open(sluice);
        if (!(await failingCall(nth, when, () => change(handle, sluice, made)))) break;
        for (const state of seen) expect([old, changed], `call ${nth}`).toContainEqual(state);
        expect(await made.look(), `call ${nth}`).toEqual(changed);
        faults++;
      }
      expect(faults).toBeGreaterThan(0);
      if (SOAK) console.info(`${faults} faults in ${name}`);
    },
    900_000,
  );

  test("the purge ends all the same, in the same run", async () => {
    await purgeAfter(99);
    for (let nth = SEED % effort(3, 1), reached = true; reached; nth += effort(7, 1)) {
      const { runs, look } = await files();
      const { items } = await look();
      reached = await failingCall(nth, when, () => purgeAfter(31));
      await evictAllDurableObjects();
      expect(await look()).toMatchObject({ items, trash: [] });
      expect(await bucketOf(runs), `call ${nth}`).not.toContain("TRASHED");
    }
  }, 900_000);
});

test("a pack that the bucket will not take leaves the writer free to be evicted", async () => {
  const { runs } = await files();
  let refused = 0;
  const refuseOnce = (call, proceed) =>
    call.method === "put" && refused++ === 0 ? Promise.reject(new Error("Network connection lost.")) : proceed();
  await intercepting(refuseOnce, () => purgeAfter(31));
  await evictAllDurableObjects();
  expect([refused > 1, await bucketOf(runs)]).toEqual([true, expect.not.stringContaining("TRASHED")]);
});
