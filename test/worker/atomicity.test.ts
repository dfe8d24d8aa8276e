import { evictAllDurableObjects, runDurableObjectAlarm } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { api, newCollection, numbered, useWindowsOf } from "./api.ts";
import { insideInvocation } from "./production-limits.ts";
import { idOf } from "./purging.ts";
import { openUpload } from "./raw-upload.ts";
import { costOf, intercepting, mentions } from "./storage-calls.ts";

const BEFORE = { "a/1": "old one", "a/2": "old two", "b/1": "stays", gone: "goes" };
const AFTER = { "a/1": "new one", "a/3": "new three", "b/1": "stays", "c/1": "new c", z: "new z" };

const writerOf = async (runs) => env.COLLECTION_WRITER.get(env.COLLECTION_WRITER.idFromName(`${await idOf(runs)}`));

test("between any two writes of a commit, a reader sees the old tree or the new one", async () => {
  const { runs, upload, contents } = await newCollection();
  await upload(BEFORE);
  using _ = useWindowsOf(() => 2);
  const seen = [];
  // Both sides poll, because a promise must not be settled from another Durable Object.
  const writes = { paused: false, done: false };
  const uploading = intercepting(
    async (call, proceed) => {
      const result = await proceed();
      if (mentions(call, /(INTO|UPDATE) (items|collections)/)) {
        for (writes.paused = true; writes.paused; ) await scheduler.wait(1);
      }
      return result;
    },
    () => upload(AFTER, { mode: "replace" }),
  ).finally(() => Object.assign(writes, { done: true }));
  while (!writes.done) {
    if (writes.paused) {
      seen.push({ files: await contents(), count: (await runs.refresh()).file_count });
      writes.paused = false;
    } else await scheduler.wait(1);
  }
  await uploading;
  expect(seen.length).toBeGreaterThan(5);
  expect(seen.pop()).toEqual({ files: AFTER, count: 5 });
  for (const view of seen) expect(view).toEqual({ files: BEFORE, count: 4 });
});

test("a listing stays on the revision at which it began", async () => {
  const { C, upload } = await newCollection();
  await upload({ a: "1", b: "2", c: "3" });
  const first = (await api(`GET ${C}/items?page_size=1`)).body;
  await upload({ bb: "4", d: "5" }, { mode: "replace" });
  const rest = (await api(`GET ${C}/items?cursor=${first.next_cursor}`)).body;
  expect([...first.items, ...rest.items].map((item) => item.name)).toEqual(["a", "b", "c"]);
});

test("a commit whose caller has gone is finished by the alarm, after an eviction too", async () => {
  const { C, runs, contents } = await newCollection();
  const files = numbered(60, (n) => `f${n}`);
  const upload = await openUpload(C, files);
  await upload.fill();
  using _ = useWindowsOf(() => 2);
  expect((await upload.commit()).body).toEqual({ status: "pending" });
  expect(await contents()).toEqual({});
  await evictAllDurableObjects();
  await runDurableObjectAlarm(await writerOf(runs));
  expect(await contents()).toEqual(files);
  expect((await upload.commit()).body).toMatchObject({ status: "completed", files_uploaded: 60 });
});

test("a commit that keeps failing is undone, and its late writes do nothing", async () => {
  const { C, upload, contents } = await newCollection();
  await upload(BEFORE);
  const doomed = await openUpload(C, AFTER, { mode: "replace" });
  await doomed.fill();
  using _ = useWindowsOf(() => 4);
  const written = [];
  await intercepting(
    async (call, proceed) => {
      if (!mentions(call, /INTO items/)) return proceed();
      if (written.push(call.args[0]) > 1) throw new Error("Network connection lost.");
      return proceed();
    },
    async () => {
      for (let tries = 0; tries < 5; tries++) expect((await doomed.commit()).status).toBe(503);
    },
  );
  await upload({ next: "next" });
  for (const statements of written) await env.DB.batch(statements);
  await upload({ last: "last" });
  expect(await contents()).toEqual({ ...BEFORE, next: "next", last: "last" });
});

test("sixteen writers at once all commit, and the counts are true", async () => {
  const { runs, upload, paths } = await newCollection([
    { name: "runs/", children: [{ pattern: ".*", max_occurrence: 16 }] },
  ]);
  const results = await Promise.all(Array.from({ length: 17 }, (_, n) => upload({ [`runs/${n}`]: "same" })));
  expect(results.filter((result) => result.status === "completed")).toHaveLength(16);
  expect(await paths()).toHaveLength(17);
  expect(await runs.refresh()).toMatchObject({ file_count: 16, size_bytes: 64 });
});

test("500 files of 4 KiB take one R2 write, and at most 6 rows each", async () => {
  const { upload } = await newCollection();
  const files = numbered(
    500,
    (n) => `run/${n}.dat`,
    (n) => n.padEnd(4096),
  );
  const first = await costOf(() => upload(files));
  expect(first.r2Writes).toBe(1);
  expect(first.rowsWritten).toBeGreaterThan(500);
  expect(first.rowsWritten).toBeLessThanOrEqual(6 * 500);
  const again = await costOf(() => upload(files));
  expect(again.r2Writes).toBe(0);
  expect(again.rowsWritten).toBeLessThan(5);
});

test("adding, getting and listing cost the same in a large, much changed collection as in a small one", async () => {
  const costs = [];
  for (const [count, changes] of [
    [10, 1],
    [12_000, 20],
  ]) {
    const { runs, upload } = await newCollection([
      { name: "d/", children: [{ pattern: "\\w+", min_occurrence: 1, max_occurrence: 50_000 }] },
    ]);
    await upload(numbered(count, (n) => `d/${n}`));
    for (let n = 0; n < changes; n++) await upload({ "d/busy": `${n}` });
    const add = await costOf(() => upload({ "d/00005a": "one more" }));
    const overwrite = await costOf(() => upload({ "d/00005": "changed" }));
    const get = await costOf(() => runs.getItem("d"));
    const list = await costOf(() => runs.listItems("/"));
    costs.push({ exact: [add, overwrite, get], list: list.rowsRead - changes });
  }
  expect(costs[1].exact.map((cost) => cost.rowsWritten)).toEqual(costs[0].exact.map((cost) => cost.rowsWritten));
  for (const [at, cost] of costs[1].exact.entries())
    expect(cost.rowsRead).toBeLessThan(costs[0].exact[at].rowsRead + 5);
  expect(costs[1].list).toBeLessThan(costs[0].list + 5);
});

test("the limits of production are watched in the Worker and in both Durable Objects", async () => {
  const { upload } = await newCollection();
  const watched = new Set();
  const watch = (_, proceed) => {
    watched.add(insideInvocation());
    return proceed();
  };
  await intercepting(watch, () => upload({ a: "1" }));
  expect([...watched]).toEqual([true]);
});
