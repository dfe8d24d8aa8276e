import { env } from "cloudflare:workers";
import { describe, expect, test, vi } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { ADMIN, api, client, digest, newCollection, numbered, sha256 } from "./api.ts";
import { effort, SEED } from "./effort.ts";
import { bucketOf, clock, idOf, keysOf, purgeAfter, rowsOf } from "./purging.ts";
import { openUpload, put } from "./raw-upload.ts";
import { costOf, failingCall, intercepting, mentions } from "./storage-calls.ts";

const NEIGHBOURS = { a: "left neighbour", z: "right neighbour" };

/** A collection whose one pack holds a deleted secret between two living files. */
async function withDeletedSecret() {
  const made = await newCollection();
  await made.upload({ ...NEIGHBOURS, secret: "SECRET" });
  return { ...made, entry: await made.runs.deleteItem("secret") };
}

/** Holds the first storage call that `picks` chooses, until `meanwhile` is done. Both sides poll: see atomicity. */
async function holding(picks, work, meanwhile) {
  let state = "waiting";
  const hold = async (call, proceed) => {
    if (state === "waiting" && picks(call)) for (state = "held"; state === "held"; ) await scheduler.wait(1);
    return proceed();
  };
  const working = intercepting(hold, work);
  await vi.waitUntil(() => state === "held", { timeout: 60_000, interval: 1 });
  await meanwhile().finally(() => {
    state = "over";
  });
  return working;
}

describe("the purge", () => {
  test("on day 29 leaves a file restorable; on day 31 its bytes are in no object and its neighbours stay", async () => {
    const { runs, entry, contents } = await withDeletedSecret();
    await purgeAfter(29);
    await runs.restore(entry);
    expect((await contents()).secret).toBe("SECRET");
    const again = await runs.deleteItem("secret");
    expect(await purgeAfter(31)).toMatchObject({ event: "purge", finished: true, packs_rewritten: 1, objects: 1 });
    await expect(runs.restore(again)).rejects.toMatchObject({ status: 404 });
    expect(await bucketOf(runs)).toBe("left neighbourright neighbour");
    expect([await contents(), await runs.listTrash()]).toEqual([NEIGHBOURS, []]);
    expect([await rowsOf(runs, "items"), await rowsOf(runs, "blobs"), await rowsOf(runs, "restores")]).toEqual([
      3, 2, 0,
    ]);
  });

  test("keeps what a frozen version holds until its whole collection goes", async () => {
    const { runs, upload, contents } = await newCollection();
    await upload({ cited: "CITED" });
    await upload({ brief: "BRIEF" }, { create_new_version: true });
    for (const path of ["cited", "brief"]) await runs.deleteItem(path);
    await purgeAfter(31);
    expect([await contents({ version: 1 }), await bucketOf(runs), await runs.listTrash()]).toEqual([
      { cited: "CITED" },
      "CITED",
      [],
    ]);
    const entry = await runs.delete();
    await purgeAfter(29);
    expect(await bucketOf(runs)).toBe("CITED");
    expect(await purgeAfter(31)).toMatchObject({ collections: 1 });
    await expect(client().restore(entry)).rejects.toMatchObject({ status: 404 });
    expect(await keysOf(runs)).toEqual([]);
    for (const table of ["items", "blobs", "objects", "versions", "revisions"])
      expect(await rowsOf(runs, table)).toBe(0);
  });

  test("takes a project with its collections, names and metadata", async () => {
    const { project, runs, upload } = await newCollection([{ name: "a" }]);
    await upload({ a: "1" });
    await project.update({ metadata: { secret: 1 } });
    const entry = await project.delete();
    expect(await purgeAfter(31)).toMatchObject({ projects: 1, collections: 1 });
    await expect(client().restore(entry)).rejects.toMatchObject({ status: 404 });
    const left = await env.DB.prepare("SELECT name, metadata FROM projects WHERE uuid = ?").bind(project.uuid).first();
    expect([left, await keysOf(runs), await rowsOf(runs, "schemas")]).toEqual([{ name: "", metadata: "{}" }, [], 0]);
  });

  test("keeps bytes that another path or a younger entry still needs", async () => {
    using time = clock();
    const { runs, upload } = await newCollection();
    await upload({ a: "SHARED", b: "SHARED" });
    await runs.deleteItem("a");
    time.pass(10);
    await runs.deleteItem("b");
    await purgeAfter(21);
    expect([await bucketOf(runs), (await runs.listTrash()).length]).toEqual(["SHARED", 1]);
    await purgeAfter(31);
    expect(await keysOf(runs)).toEqual([]);
  });

  test("finds every copy that racing uploads stored", async () => {
    const { C, runs } = await newCollection();
    const rivals = [await openUpload(C, { a: "one", s: "SECRET" }), await openUpload(C, { b: "two", s: "SECRET" })];
    for (const rival of rivals) await rival.fill();
    for (const rival of rivals) await rival.commit();
    await purgeAfter(2);
    await runs.deleteItem("s");
    await purgeAfter(31);
    expect((await bucketOf(runs)).split("\n").sort()).toEqual(["one", "two"]);
  });

  test("follows SLUICE_TRASH_DAYS, and purges nothing if that makes no sense", async () => {
    const { runs, entry } = await withDeletedSecret();
    try {
      env.SLUICE_TRASH_DAYS = "soon";
      await expect(purgeAfter(99)).rejects.toThrow(/SLUICE_TRASH_DAYS is "soon"/);
      env.SLUICE_TRASH_DAYS = "90";
      await purgeAfter(89);
      expect(await runs.listTrash()).toMatchObject([{ id: entry.id }]);
      await purgeAfter(91);
      expect(await bucketOf(runs)).not.toContain("SECRET");
    } finally {
      env.SLUICE_TRASH_DAYS = 30;
    }
  });

  test("ends an old cursor, unless it is a version's", async () => {
    const { C, upload } = await newCollection();
    const cursor = async () => (await api(`GET ${C}/items?page_size=1`)).body.next_cursor;
    await upload({ a: "1", b: "2" });
    const frozen = await cursor();
    await upload({ c: "3" }, { create_new_version: true });
    const passing = await cursor();
    await upload({ d: "4" }, { mode: "replace" });
    await purgeAfter(31);
    expect((await api(`GET ${C}/items?cursor=${frozen}`)).body.items).toMatchObject([{ name: "b" }]);
    expect((await api(`GET ${C}/items?cursor=${passing}`)).body.code).toBe("invalid_cursor");
  });

  test("keeps the record of a pack that the bucket lacks, and says so", async () => {
    const { runs, contents } = await withDeletedSecret();
    const [key] = await keysOf(runs);
    const bytes = await (await env.BUCKET.get(key)).arrayBuffer();
    await env.BUCKET.delete(key);
    expect(await purgeAfter(31)).toMatchObject({ objects_missing: 1, finished: true });
    await env.BUCKET.put(key, bytes);
    await purgeAfter(32);
    expect([await contents(), await bucketOf(runs)]).toEqual([NEIGHBOURS, "left neighbourright neighbour"]);
  });
});

describe("what was sent and never committed", () => {
  test("stays while its upload is open, and goes when that has been idle for 7 days", async () => {
    const { C, runs } = await newCollection();
    const upload = await openUpload(C, { a: "sent" });
    await upload.fill();
    const part = new Uint8Array(5);
    const large = {
      kind: "multipart",
      size: 32 * 1024 * 1024 + 5,
      sha256: await sha256("x"),
      etag: `${"0".repeat(32)}-3`,
    };
    const { id } = (await upload.post("objects", large)).body;
    const [ticket] = (
      await upload.post(`objects/${id}/parts`, { wanted: [{ number: 3, md5: await digest("MD5", part) }] })
    ).body.tickets;
    await upload.post(`objects/${id}/parts`, { done: [{ number: 3, etag: (await put(ticket, part)).etag }] });
    await purgeAfter(6);
    expect([await bucketOf(runs), await rowsOf(runs, "objects")]).toEqual(["sent", 2]);
    await purgeAfter(8);
    const parts = await env.DB.prepare("SELECT count(*) AS n FROM parts").first("n");
    expect([await keysOf(runs), await rowsOf(runs, "objects"), parts]).toEqual([[], 0, 0]);
    expect((await put(ticket, part)).status).toBe(404);
  });

  test("goes within a day of an upload that ended without it", async () => {
    const { C, runs } = await newCollection();
    const upload = await openUpload(C, { a: "wanted" });
    await upload.claim();
    await upload.sendPack(["UNWANTED", "wanted"]);
    await upload.commit();
    await purgeAfter(1);
    expect(await bucketOf(runs)).toBe("wanted");
  });

  test("goes if it lands after the purge, while keys that are not ours stay", async () => {
    const { C, runs, upload } = await newCollection();
    await upload({ kept: "kept" });
    const { ticket } = await (await openUpload(C, { a: "late" })).register("late");
    await purgeAfter(8);
    await put(ticket, "late");
    const foreign = [`${crypto.randomUUID()}/${"0".repeat(32)}`, "backup.sql"];
    for (const key of foreign) await env.BUCKET.put(key, "foreign");
    expect(await purgeAfter(8.6)).toMatchObject({ strays: 1 });
    expect(await bucketOf(runs)).toBe("kept");
    for (const key of foreign) expect(await env.BUCKET.head(key)).not.toBeNull();
  });
});

describe("nothing live is lost", () => {
  test.each(["before", "after"] as const)("when the purge is cut off %s any one storage call", async (when) => {
    await purgeAfter(99);
    // The soak takes every call, and a quick run every third.
    const stride = effort(3, 1);
    let nth = (SEED + (when === "after" ? 1 : 0)) % stride;
    for (let reached = true; reached; nth += stride) {
      const { project, runs, contents } = await withDeletedSecret();
      const doomed = await project.createCollection("doomed");
      await api(`PUT /api/projects/${project.name}/collections/doomed/content?path=a`, "doomed");
      await doomed.delete();
      reached = await failingCall(nth, when, () => purgeAfter(31).catch(() => {}), { andAllLater: true });
      expect(await contents()).toEqual(NEIGHBOURS);
      expect(await purgeAfter(32)).toMatchObject({ finished: true });
      expect([await contents(), await bucketOf(runs), await keysOf(doomed)]).toEqual([
        NEIGHBOURS,
        "left neighbourright neighbour",
        [],
      ]);
    }
    expect(nth).toBeGreaterThan(30);
  });

  test("when a write of the purge arrives after a commit has begun", async () => {
    const { upload, contents } = await withDeletedSecret();
    const late = [];
    const lose = (call, proceed) => {
      if (!mentions(call, /DELETE FROM blobs/)) return proceed();
      late.push(call.args[0]);
      throw new Error("Network connection lost.");
    };
    await intercepting(lose, () => purgeAfter(31));
    const land = async (call, proceed) => {
      if (mentions(call, /INTO items/)) for (const statements of late.splice(0)) await env.DB.batch(statements);
      return proceed();
    };
    expect(late).not.toEqual([]);
    expect(await intercepting(land, () => upload({ again: "SECRET" }))).toMatchObject({ bytes_sent: 0 });
    await purgeAfter(32);
    expect(await contents()).toEqual({ ...NEIGHBOURS, again: "SECRET" });
  });

  test("when an upload counts on a blob that the purge then takes: it is asked for again", async () => {
    const { project, contents } = await withDeletedSecret();
    let commits = 0;
    const onRequest = async ({ url }) => void (url.endsWith("/commit") && commits++ === 0 && (await purgeAfter(31)));
    const runs = await client(ADMIN, { onRequest }).get(`${project.name}/runs`);
    const result = await runs.upload(new MemoryDataSource({ again: "SECRET" }));
    expect([result.status, result.bytes_sent, commits]).toEqual(["completed", 6, 2]);
    expect(await contents()).toEqual({ ...NEIGHBOURS, again: "SECRET" });
  });

  test("when a PUT counts on such a blob", async () => {
    const { C, contents } = await withDeletedSecret();
    let purged = false;
    const purgeAfterLookup = async (call, proceed) => {
      const result = await proceed();
      if (!purged && mentions(call, /json_group_array/)) {
        purged = true;
        // The PUT's own bytes are a moment old, not 31 days.
        await env.DB.prepare("UPDATE objects SET check_at = 9e15 WHERE state = 'pending'").run();
        await purgeAfter(31);
      }
      return result;
    };
    expect((await intercepting(purgeAfterLookup, () => api(`PUT ${C}/content?path=again`, "SECRET"))).status).toBe(200);
    expect(await contents()).toEqual({ ...NEIGHBOURS, again: "SECRET" });
  });

  test("when the purge comes between a commit's check of a blob and its write", async () => {
    const { upload, contents } = await withDeletedSecret();
    let purging: Promise<unknown>;
    const result = await holding(
      (call) => mentions(call, /INTO items/),
      () => upload({ again: "SECRET" }),
      async () => {
        let asked = false;
        const listed = (call, proceed) =>
          proceed().finally(() => {
            asked ||= mentions(call, /objects_due/);
          });
        purging = intercepting(listed, () => purgeAfter(31));
        await vi.waitUntil(() => asked, { timeout: 60_000 });
      },
    );
    await purging;
    expect([result.bytes_sent, await contents()]).toEqual([0, { ...NEIGHBOURS, again: "SECRET" }]);
  });

  test("when a pack is rewritten between a read's lookup and its fetch", async () => {
    const { C } = await withDeletedSecret();
    const reading = holding(
      (call) => call.method === "get",
      () => api(`GET ${C}/content?path=z`),
      async () => expect(await purgeAfter(31)).toMatchObject({ packs_rewritten: 1 }),
    );
    expect((await reading).text).toBe(NEIGHBOURS.z);
  });
});

test("a backlog of 100,000 entries drains in one run, and the next run reads a handful of rows", async () => {
  await purgeAfter(99);
  const { runs, upload, contents } = await newCollection();
  await upload({ ...NEIGHBOURS, ...numbered(2000, (n) => `many/${n}`) });
  await runs.deleteItem("many");
  // Uploading all of them would only take longer: the rest are rows like those that the delete has just left.
  await env.DB.prepare(`INSERT INTO items (collection_id, path, rev_from, rev_to, ended, uuid, size, sha256, updated_at)
    SELECT collection_id, items.path || '-' || copy.key, rev_from, rev_to, ended, uuid, size, sha256, updated_at
    FROM items, json_each(?) copy WHERE collection_id = ? AND ended = 'deleted' AND sha256 IS NOT NULL`)
    .bind(JSON.stringify(Array(49).fill(0)), await idOf(runs))
    .run();
  const draining = await costOf(async () =>
    expect(await purgeAfter(31)).toMatchObject({ finished: true, items: 100_003 }),
  );
  expect(draining.rowsRead).toBeLessThan(15 * 100_000);
  expect([await contents(), await bucketOf(runs)]).toEqual([NEIGHBOURS, "left neighbourright neighbour"]);
  const idle = await costOf(() => purgeAfter(31.05));
  expect(idle.rowsRead).toBeLessThan(50);
  expect(idle.rowsWritten + idle.r2Writes).toBe(0);
});
