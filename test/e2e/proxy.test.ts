import { describe, expect, test } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { LocalDataSource } from "../../client/node/index.ts";
import { LARGE_FILE_BYTES, SMALL_FILE_BYTES } from "../../contract/storage.ts";
import { effort, SEED, SOAK } from "../worker/effort.ts";
import {
  clientFor,
  freshCollection,
  freshName,
  noise,
  PRESIGNED,
  SERVERS,
  sha256,
  tempTree,
  treeOf,
} from "./harness.ts";
import { CHANNELS, FAULTS, FaultyProxy } from "./proxy.ts";

const timeout = effort(240_000, 1_800_000);

/** The same new collection twice: `far` through the proxy, and `near` without it. */
async function behind(server, options) {
  const proxy = await new FaultyProxy(server, { rate: 1, ...options, seed: `${SEED} ${options.seed}` }).start();
  const sluice = clientFor(server, { url: proxy.url, retryDelay: 0 });
  const { collection: near, address } = await freshCollection(clientFor(server));
  const close = () => {
    if (SOAK) console.log(`${server.transport}, ${options.seed}: ${proxy.total} faults`);
    proxy[Symbol.dispose]();
  };
  return { proxy, sluice, address, near, far: await sluice.get(address), [Symbol.dispose]: close };
}

async function expectRoundTrip({ near, far }, files) {
  const [folder, copy, version] = [tempTree(files), tempTree(), (await near.listVersions()).length + 1];
  const result = await far.upload(new LocalDataSource(folder), { mode: "replace", create_new_version: true });
  expect(result).toMatchObject({ status: "completed", files_uploaded: Object.keys(files).length, version });
  expect(await near.listVersions()).toHaveLength(version);
  expect(await far.download(copy)).toMatchObject({ status: "completed", errors: [] });
  expect(treeOf(copy)).toEqual(treeOf(folder));
}

describe.each(SERVERS)("through a faulty proxy, by the $transport transport", { timeout }, (server) => {
  test("files go up and come down whole under every fault, and each upload makes one version", async () => {
    using setting = await behind(server, { seed: "files" });
    const unmet = () =>
      CHANNELS.some((channel) => FAULTS.some((fault) => !setting.proxy.counts[`${channel} ${fault}`]));
    for (let round = 0; round < effort(1, 6) || (unmet() && round < 20); round++) {
      const sizes = [1, 900, 20_000, ...[1, 2, 3, 4].map((more) => SMALL_FILE_BYTES + more)];
      const files = sizes.map((size, at) => [`run_${at}/out.dat`, noise(size, `${round} ${at}`)]);
      await expectRoundTrip(setting, Object.fromEntries(files));
    }
    expect(unmet()).toBe(false);
    expect(await setting.near.verify({ deep: true })).toMatchObject({ ok: true });
  });

  test("deletes, restores and record writes each happen once, and their replies are true", async () => {
    using setting = await behind(server, { seed: "changes" });
    const { near, far, sluice } = setting;
    const records = await sluice.records(freshName()).create();
    const truth = clientFor(server).records(records.name);
    for (let round = 0; round < effort(2, 20); round++) {
      const [path, text] = [`/${round}.txt`, `text ${round}`];
      await near.upload(new MemoryDataSource({ [path.slice(1)]: text }));
      const trashed = await far.deleteItem(path);
      expect(await near.listTrash(path)).toEqual([trashed]);
      expect(await far.getItem(path)).toBeNull();
      await far.restore(trashed);
      const item = await far.getItem(path);
      expect([item.sha256, await item.text()]).toEqual([sha256(text), text]);

      const { id } = await records.insert({ round, state: "new" });
      const batch = await records.insertMany([{ round }, { round }]);
      expect(await records.update(id, { state: "done" })).toEqual({ id, round, state: "done" });
      expect(await records.deleteMany(batch.successful)).toEqual({ successful: batch.successful, failed: [] });
      await records.restore(batch.successful[0]);
      await records.delete(id);
      await records.restore(id);
      expect(await records.find()).toEqual(await truth.find());
      expect([(await truth.info()).record_count, (await truth.listTrash()).length]).toEqual([2 * round + 2, round + 1]);
    }
  });
});

test.each(effort([PRESIGNED], SERVERS))(
  "a file in parts arrives whole, and damage on the way is not taken for damage in storage: $transport",
  { timeout },
  async (server) => {
    for (const faults of effort([["corrupt"]], [["corrupt"], FAULTS])) {
      using setting = await behind(server, { seed: `parts ${faults}`, faults, rate: effort(0.5, 1) });
      await expectRoundTrip(setting, { large: noise(LARGE_FILE_BYTES + 1) });
      using other = await new FaultyProxy(server, { seed: SEED, rate: 1, faults: ["corrupt"] }).start();
      const sluice = clientFor(server, { url: other.url, retryDelay: 0 });
      const again = await sluice.get(setting.address);
      expect(await again.verify({ deep: true })).toMatchObject({ ok: true, damaged: [] });
      expect(other.counts["down corrupt"]).toBe(1);
    }
  },
);

test("a connection that stalls for good is left, and the request made again", { timeout }, async () => {
  const { collection, address } = await freshCollection();
  await collection.upload(new MemoryDataSource({ a: "whole" }));
  using proxy = await new FaultyProxy(PRESIGNED, { seed: SEED, rate: 1, faults: ["stall"], stallFor: 2 ** 30 }).start();
  // On a loaded machine sound requests time out as well.
  const sluice = clientFor(PRESIGNED, { url: proxy.url, timeout: 150, retries: 1000, retryDelay: 0 });
  expect(await (await sluice.get(`${address}/a`)).text()).toBe("whole");
  expect(Object.keys(proxy.counts)).toEqual(["api stall", "down stall"]);
});
