// Queries against a plain filter, writes under races and failures, and what both cost in a large collection.
import { env } from "cloudflare:workers";
import * as fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { LIMITS } from "../../contract/limits.ts";
import { allOf, condition } from "../../contract/query/filter.ts";
import { purgeRecords } from "../../worker/records/purge.ts";
import { DAY } from "../../worker/time.ts";
import { filters, matches, QUERIED, recordData, sorted, sorts } from "./record-model.ts";
import { drain, newRecords } from "./records.ts";
import { costOf, failingCall, intercepting, mentions } from "./storage-calls.ts";

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const ids = (records) => records.map(({ id }) => id);

test("queries agree with a plain filter and sort, with and without indexes", async () => {
  const fields = { at: { type: "datetime" } };
  const [plain, indexed] = [await newRecords(fields), await newRecords(fields)];
  const model = (await fc.sample(recordData, { seed: 1, numRuns: 90 })).map((data, n) => ({ id: `r${n}`, ...data }));
  const changes = (await fc.sample(recordData, { seed: 2, numRuns: 20 })).map((data, n) => ({ id: `r${n * 4}`, data }));
  // Half of the entries come from the build and half from writes, and then some records change, go and come back.
  for (const { records } of [plain, indexed]) {
    await records.insertMany(model.slice(0, 45));
    if (records === indexed.records) for (const field of QUERIED) await records.createIndex(field);
    await records.insertMany(model.slice(45));
    await records.updateMany(changes);
    await records.deleteMany(ids(model.slice(40, 50)));
    await records.restoreAll();
    await records.deleteMany(ids(model.slice(80)));
  }
  const stored = model
    .slice(0, 80)
    .map((record) => ({ ...record, ...changes.find(({ id }) => id === record.id)?.data }));
  const paging = fc.record({ page_size: fc.constantFrom(7, 30, 1000), skip: fc.constantFrom(0, 0, 3) });
  const property = fc.asyncProperty(filters, sorts, paging, async (filter, sort, { page_size, skip }) => {
    const expected = ids(
      sorted(
        stored.filter((record) => matches(filter, record)),
        sort,
      ),
    );
    expect(ids(await plain.records.find({ filter, sort, page_size, skip }))).toEqual(expected.slice(skip));
    if (sort.length > 0)
      expect(ids(await indexed.records.find({ filter, sort, page_size, skip }))).toEqual(expected.slice(skip));
    else expect(ids(await indexed.records.find({ filter, page_size })).sort()).toEqual(expected.sort());
  });
  await fc.assert(property, { seed: 4, numRuns: 60 });
});

test("the largest query fits D1's limits", async () => {
  const { records } = await newRecords({ a: { type: "object", properties: { at: { type: "datetime" } } } });
  await records.insertMany(times(2, (n) => ({ a: { at: `203${n}-01-01` } })));
  const sort = times(LIMITS.sort_fields, () => ({ field: "a.at" }));
  for (const term of [(n) => condition("a.at", "Gt", `${1000 + n}-01-01`), () => condition("a.at", "Contains", "01")]) {
    let filter = allOf(times(LIMITS.filter_terms - LIMITS.filter_depth + 1, term));
    for (let depth = 2; depth < LIMITS.filter_depth; depth++)
      filter = { type: "Logical", content: { operator: "Not", expressions: [filter] } };
    expect(await records.find({ filter, sort, page_size: 1 })).toHaveLength(2);
    expect(
      await records.find({ filter: allOf(times(LIMITS.filter_terms - 1, term)), sort, page_size: 1 }),
    ).toHaveLength(2);
  }
  expect(
    await records.find({
      filter: condition(
        "n",
        "NotIn",
        times(20_000, (n) => n),
      ),
    }),
  ).toHaveLength(2);
  await expect(records.find({ filter: condition("a.at", "Gt", "monday") })).rejects.toMatchObject({ status: 400 });
});

test("large records go in bounded steps and pages, also when sorted by a long value", async () => {
  const { records, call } = await newRecords();
  const inserts = times(6, (n) => ({ data: { id: n, text: `${5 - n}${"é".repeat(500_000)}` } }));
  expect((await call("POST batch/insert/{c}", { inserts })).body.successful).toHaveLength(6);
  const page = await call("POST find/{c}");
  expect([page.body.length, page.headers.has("Next-Cursor")]).toEqual([3, true]);
  expect(ids(await records.find({ sort: [{ field: "text" }], select_fields: ["id"] }))).toEqual(times(6, (n) => 5 - n));
  expect((await records.updateMany(times(6, (id) => ({ id, data: { n: 1 } })))).successful).toHaveLength(6);
  expect((await records.deleteMany(times(6, (id) => id))).successful).toHaveLength(6);
  expect((await records.restoreAll()).records_restored).toBe(6);
  await records.drop();
});

describe("under concurrent writers", () => {
  test.each([
    ["a unique value", {}, (n) => ["POST insert/{c}", { email: "same", n }]],
    ["an id", {}, (n) => ["POST insert/{c}", { id: "same", n }]],
    ["an alias", { primary_key_alias: "sku" }, (n) => ["POST insert/{c}", { sku: "same", n }]],
    ["a unique value, by updates", {}, (n) => [`PUT update/{c}/${n}`, { email: "same" }]],
  ])("exactly one of 30 gets %s", async (_, more, request) => {
    const { call, records } = await newRecords({ email: { type: "string", unique: true } }, more);
    await records.insertMany(times(30, (id) => ({ id, sku: id })));
    const statuses = (await Promise.all(times(30, (n) => call(...request(n))))).map(({ status }) => status);
    expect(statuses.sort().slice(1)).toEqual(Array(29).fill(409));
    expect((await records.find()).filter((record) => Object.values(record).includes("same"))).toHaveLength(1);
    expect((await records.info()).record_count).toBe((await records.find()).length);
  });

  test("updates of different fields all survive", async () => {
    const { call, records } = await newRecords();
    await records.insert({ id: "a" });
    await Promise.all(times(12, (n) => call("PUT update/{c}/a", { [`f${n}`]: n })));
    expect(await records.get("a")).toEqual({ id: "a", ...Object.fromEntries(times(12, (n) => [`f${n}`, n])) });
  });

  test("one request that is sent five times at once is done once", async () => {
    const { call, records } = await newRecords();
    const replies = await Promise.all(
      times(5, () => call("POST insert/{c}", {}, { headers: { "Idempotency-Key": "k" } })),
    );
    expect(new Set(replies.map(({ text }) => text)).size).toBe(1);
    expect(await records.find()).toEqual([replies[0].body]);
  });

  test("a write that a new rule overtakes is judged by it", async () => {
    const { call, records } = await newRecords();
    await records.insert({ n: 1 });
    let overtaken = false;
    const overtake = async (storageCall, proceed) => {
      if (!overtaken && mentions(storageCall, /INSERT INTO records /)) {
        overtaken = true;
        await records.setSchema({ fields: { n: { unique: true } } });
      }
      return proceed();
    };
    expect((await intercepting(overtake, () => call("POST insert/{c}", { n: 1 }))).status).toBe(409);
  });

  test("a unique rule whose build was cut off still knows the old values", async () => {
    const { call, records } = await newRecords();
    await records.insert({ n: 1 });
    const cutOff = (storageCall, proceed) =>
      mentions(storageCall, /SET built_to/) ? Promise.reject(new Error("Network connection lost.")) : proceed();
    expect(
      (await intercepting(cutOff, () => call("PUT schemas/{c}", { fields: { n: { unique: true } } }))).status,
    ).toBe(503);
    expect(await records.find({ filter: condition("n", "Eq", 1) })).toHaveLength(1);
    expect((await call("POST insert/{c}", { n: 1 })).status).toBe(409);
  });
});

test.each(["before", "after"])("a failure %s any call to D1 leaves the work done once", async (when) => {
  const { records } = await newRecords({ n: { unique: true } });
  let made = 0;
  const steps = [
    async (n) => expect((await records.insertMany([{ n }, { n }])).failed).toMatchObject([{ index: 1 }]),
    async (n) => expect(await records.delete((await records.insert({ n })).id)).toMatchObject({ n }),
    async (n) => {
      await records.restoreAll();
      await records.delete((await records.insert({ n })).id);
      expect((await records.restoreAll()).records_restored).toBe(1);
    },
    async (n) => {
      const { version } = await records.getSchema();
      expect((await records.setSchema({ fields: { n: { unique: true }, [`f${n}`]: { unique: true } } })).version).toBe(
        version + 1,
      );
      await records.insert({ n });
    },
  ];
  for (const step of steps) for (let nth = 0; await failingCall(nth, when, () => step(made++)); nth++);
  expect((await records.find()).map(({ n }) => n)).toEqual(times(made, (n) => n));
  expect((await records.info()).record_count).toBe(made);
});

describe("on 100,000 records", () => {
  let large: Awaited<ReturnType<typeof newRecords>>;
  beforeAll(async () => {
    large = await newRecords();
    await large.records.insertMany(times(100_000, (n) => ({ id: `r${n}`, n, even: n % 2 === 0 })));
    for (const field of ["n", "even"]) await large.records.createIndex(field);
  });

  /** An indexed query reads an entry and a record for each that it returns. The rest is the collection's own rows. */
  const cheap = (returned) => 2 * returned + 30;

  test.each([
    ["GET collections/{c}", undefined, 0],
    ["GET find/{c}/r77777", undefined, 1],
    ["PUT update/{c}/r77777", { n: 77777.5 }, 20],
    ["POST find/{c}", { filter: condition("n", "Eq", 77_000) }, 1],
    ["POST find/{c}", { filter: condition("id", "In", ["r5", "r99999"]) }, 2],
    ["POST find/{c}", { filter: condition("n", "In", [5, 99_999]) }, 2],
    ["POST find/{c}", { filter: allOf([condition("n", "Gte", 60_000), condition("n", "Lt", 60_050)]) }, 50],
  ])("%s %j reads about as many rows as it returns", async (route, body, returned) => {
    const { rowsRead } = await costOf(async () => {
      const reply = await large.call(route, body);
      expect([reply.status, reply.body.length ?? returned]).toEqual([200, returned]);
    });
    expect(rowsRead).toBeLessThanOrEqual(cheap(returned));
  });

  test.each([
    {},
    { filter: condition("even", "Eq", true) },
    { filter: condition("n", "Gt", 10) },
    { sort: [{ field: "n", ascending: false }] },
    { sort: [{ field: "even" }] },
  ])("a late page of %j is as cheap as the first", async (query) => {
    const cursor = (await large.call("POST find/{c}", { ...query, skip: 40_000, limit: 1 })).headers.get("Next-Cursor");
    for (const page of [{}, { cursor }]) {
      const read = async () =>
        expect((await large.call("POST find/{c}", { ...query, ...page, limit: 100 })).body).toHaveLength(100);
      expect((await costOf(read)).rowsRead).toBeLessThanOrEqual(cheap(100));
    }
  });

  test("an idle purge reads a handful of rows, and 100,000 expired records take 50 steps at most", async () => {
    await drain(Date.now());
    expect((await costOf(() => purgeRecords(env, Date.now()))).rowsRead).toBeLessThan(20);
    const ofLarge = "collection_id = (SELECT id FROM record_collections WHERE name = ?)";
    await env.DB.prepare(`UPDATE records SET deleted_at = ? WHERE ${ofLarge}`).bind(Date.now(), large.name).run();
    const { next_cursor } = (await large.call("GET trash/{c}?page_size=5000")).body;
    expect((await costOf(() => large.call(`GET trash/{c}?page_size=100&cursor=${next_cursor}`))).rowsRead).toBeLessThan(
      cheap(100),
    );
    const { steps, records } = await drain(Date.now() + 31 * DAY);
    expect(records).toBeGreaterThanOrEqual(100_000);
    expect(steps).toBeLessThanOrEqual(50);
  });
});
