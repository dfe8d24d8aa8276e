import { env } from "cloudflare:workers";
import { afterEach, describe, expect, test, vi } from "vitest";
import { condition } from "../../contract/query/filter.ts";
import { recordRoutes } from "../../worker/records/routes.ts";
import { DAY } from "../../worker/time.ts";
import { api, client, freshName } from "./api.ts";
import { drain, newRecords } from "./records.ts";

const TIME = expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/);
const TEXT = expect.any(String);
const FIELDS = {
  name: { type: "string", required: true, min_length: 2 },
  email: { type: "email", unique: true },
  age: { type: "number", max: 150 },
  role: { type: "string", default: "guest" },
};
const ADA = { id: "ada", name: "Ada Lovelace", email: "ada@example.org", age: 36, role: "guest" };
const BOB = { id: "bob", name: "Bob", role: "guest" };
const SCHEMA = {
  fields: FIELDS,
  version: 1,
  created_at: TIME,
  last_modified: TIME,
  bypass_ripple: false,
  primary_key_alias: "id",
};
const CHANGED = { status: "success", message: "Schema constraints updated successfully", version: 2 };
const later = (milliseconds) => vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + milliseconds });

afterEach(() => vi.useRealTimers());

/** Ada is stored, and Bob is in the trash. */
async function people() {
  const made = await newRecords(FIELDS);
  await made.call("POST batch/insert/{c}", { inserts: [{ data: ADA }, { data: BOB }] });
  await made.call("DELETE delete/{c}/bob");
  await made.call("POST indexes/query/{c}", { field: "age" });
  await made.call("POST indexes/search/{c}", { fields: ["name"] });
  return made;
}

describe("each route answers as documented", () => {
  const size_bytes = JSON.stringify(ADA).length;
  const indexes = { query: ["age"], search: ["name"] };
  const summary = (name) => ({ name, record_count: 1, size_bytes, has_schema: true });
  const failed = (id, code) => ({ id, index: 1, code, error: TEXT });
  const age = { field: "age", unique: false };
  const CASES = [
    [
      "POST collections/{c}-new",
      undefined,
      201,
      () => ({ status: "success", message: "Collection initialized successfully" }),
    ],
    [
      "GET collections/{c}",
      undefined,
      200,
      (c) => ({ ...summary(c), created_at: TIME, last_modified: TIME, indexes, collection: SCHEMA }),
    ],
    [
      "GET collections",
      undefined,
      200,
      (c) => ({ collections: expect.arrayContaining([summary(c)]), total: expect.any(Number), next_cursor: null }),
    ],
    [
      "DELETE collections/{c}",
      undefined,
      200,
      () => ({ status: "success", message: "Collection deleted successfully" }),
    ],
    ["GET schemas/{c}", undefined, 200, () => SCHEMA],
    ["PUT schemas/{c}", { constraints: { age: { min: 0 } } }, 200, () => CHANGED],
    [
      "PUT schemas/{c}",
      { fields: { name: FIELDS.name } },
      200,
      () => ({ ...CHANGED, removed_fields: ["email", "age", "role"] }),
    ],
    [
      "PUT schemas/{c}/primary-key-alias",
      { alias: "sku" },
      200,
      (collection) => ({ status: "updated", collection, alias: "sku" }),
    ],
    ["POST insert/{c}", { name: "Cy" }, 201, () => ({ id: TEXT })],
    ["GET find/{c}/ada", undefined, 200, () => ADA],
    [
      "GET find/{c}/ada?select_fields=name,age&exclude_fields=age",
      undefined,
      200,
      () => ({ id: "ada", name: ADA.name }),
    ],
    ["POST find/{c}", undefined, 200, () => [ADA]],
    [
      "POST find/{c}",
      { filter: condition("age", "Gte", 18), sort: null, skip: 0, select_fields: ["age"] },
      200,
      () => [{ id: "ada", age: 36 }],
    ],
    ["PUT update/{c}/ada", { id: "ada", age: 37, extra: [0] }, 200, () => ({ ...ADA, age: 37, extra: [0] })],
    ["DELETE delete/{c}/ada", undefined, 200, () => ADA],
    [
      "POST batch/insert/{c}",
      { inserts: [{ data: BOB }, { data: { name: "x" } }] },
      200,
      () => ({
        successful: ["bob"],
        failed: [{ ...failed(null, "invalid_record"), details: [expect.objectContaining({ field: "name" })] }],
      }),
    ],
    [
      "PUT batch/update/{c}",
      {
        updates: [
          { id: "ada", data: { age: 1 } },
          { id: "bob", data: {} },
        ],
      },
      200,
      () => ({ successful: ["ada"], failed: [failed("bob", "not_found")] }),
    ],
    [
      "DELETE batch/delete/{c}",
      { deletes: [{ id: "ada" }, { id: "ada" }] },
      200,
      () => ({ successful: ["ada"], failed: [failed("ada", "not_found")] }),
    ],
    [
      "GET trash/{c}",
      undefined,
      200,
      () => ({ items: [{ ...BOB, deleted_at: TIME, purge_at: TIME }], next_cursor: null }),
    ],
    ["POST trash/{c}/bob", undefined, 200, (collection) => ({ status: "restored", id: "bob", collection })],
    [
      "POST trash/{c}",
      undefined,
      200,
      (collection) => ({ status: "restored", collection, records_restored: 1, records_left: 0 }),
    ],
    [
      "POST indexes/query/{c}",
      { field: "name", unique: true },
      200,
      () => ({ status: "success", index: { field: "name", unique: true } }),
    ],
    ["GET indexes/query/{c}", undefined, 200, (collection) => ({ collection, indexes: [age], count: 1 })],
    ["DELETE indexes/query/{c}/age", undefined, 200, () => ({ status: "success", index: age })],
    [
      "POST indexes/search/{c}",
      { fields: ["role"] },
      200,
      () => ({ status: "success", index: { fields: ["name", "role"] } }),
    ],
    ["DELETE indexes/search/{c}/name", undefined, 200, () => ({ status: "success", index: { fields: [] } })],
    [
      "POST search/{c}",
      { query: "LOVELÀCE" },
      200,
      () => ({ results: [{ id: "ada", record: ADA, matched_fields: ["name"] }], total: 1, next_cursor: null }),
    ],
  ];

  test.each(CASES)("%s %j, also when it is repeated", async (route, body, status, reply) => {
    const { name, call } = await people();
    const headers = { "Idempotency-Key": "once" };
    const [first, second] = [await call(route, body, { headers }), await call(route, body, { headers })];
    expect([first.status, first.body]).toEqual([status, reply(name)]);
    expect([second.status, second.body]).toEqual([status, first.body]);
  });

  test("and none is left out above", () => {
    const tried = CASES.map(([route]) => route.replace(" ", " /api/").replace(/\?.*/, ""));
    const untried = recordRoutes.filter(
      ({ route }) => !tried.some((one) => new RegExp(`^${route.replace(/:\w+/g, "[^/]+")}$`).test(one)),
    );
    expect(untried).toEqual([]);
  });
});

test("bad input is refused with its cause, and changes nothing", async () => {
  const { call, records } = await people();
  const before = [await records.info(), await records.find()];
  const nested = JSON.parse(`${'{"a":'.repeat(33)}1${"}".repeat(33)}`);
  for (const [route, body, status, words] of [
    ["POST collections/{c}", {}, 409, "already exists"],
    ["POST collections/a.b", {}, 400, "letters"],
    ["POST collections/{c}-x", { fields: { a: { type: "strnig" } } }, 400, "fields.a"],
    ["POST collections/{c}-x", { a: { type: "string" } }, 400, "fields"],
    ["POST insert/{c}-x", { id: "" }, 400, "'id'"],
    ["GET collections/{c}-x", undefined, 404, "no record collection"],
    ["PUT schemas/{c}", {}, 400, "constraints"],
    ["PUT schemas/{c}", { constraints: { age: { min: 151 } } }, 400, "constraints.age"],
    ["POST insert/{c}", [ADA], 400, "JSON object"],
    ["POST insert/{c}", '{"name": "Cy", "n": 9007199254740993}', 400, "too large"],
    ["POST insert/{c}", { name: "Cy", nested }, 400, "json_depth"],
    ["POST insert/{c}", { name: "é".repeat(2 ** 19) }, 400, "record_bytes"],
    ["POST insert/{c}", { name: "Cy", id: 1.5 }, 400, "'id'"],
    ["POST insert/{c}", { name: "Cy", id: "ada" }, 409, "'id'"],
    ["POST insert/{c}", { name: "Cy", email: ADA.email }, 409, "'email'"],
    ["PUT update/{c}/ada", { name: null }, 400, "required"],
    ["PUT update/{c}/ada", { id: "eve" }, 400, "cannot change"],
    ["PUT update/{c}/bob", {}, 404, "bob"],
    ["GET find/{c}/bob", undefined, 404, "bob"],
    ["DELETE delete/{c}/bob", undefined, 404, "bob"],
    ["POST trash/{c}/ada", undefined, 404, "ada"],
    ["GET trash/{c}?cursor=x", undefined, 400, "cursor"],
    ["POST batch/insert/{c}", { inserts: [ADA] }, 400, "inserts[0].data"],
    ["POST batch/insert/{c}", { inserts: Array(10_001).fill({ data: {} }) }, 400, "batch_records"],
    ["POST find/{c}", { filter: { age: 3 } }, 400, "Condition"],
    ["POST find/{c}", { filter: condition("age", "gte", 3) }, 400, "Gte"],
    ["POST find/{c}", { filter: condition("age", "In", 3) }, 400, "age"],
    ["POST find/{c}", { limit: -1 }, 400, "limit"],
    ["POST find/{c}", { fliter: null }, 400, "filter"],
    ["POST find/{c}", { cursor: "e30" }, 400, "cursor"],
    ["POST search/{c}", { query: " - " }, 400, "no word"],
    ["DELETE indexes/query/{c}/name", undefined, 404, "name"],
    ["POST indexes/search/{c}", { fields: Array.from({ length: 33 }, (_, n) => `f${n}`) }, 400, "record_indexes"],
  ]) {
    const reply = await call(route, body);
    expect([route, reply.status, reply.text]).toEqual([route, status, expect.stringContaining(words)]);
  }
  expect([await records.info(), await records.find()]).toEqual(before);
});

test("a broken record gets every violation, in ekoDB's words", async () => {
  const { body } = await (await people()).call("POST insert/{c}", { name: "A", email: "nope", age: 200 });
  expect(body).toEqual({
    error: "Schema validation failed",
    code: "invalid_record",
    details: [
      {
        field: "name",
        constraint: "min_length",
        expected: 2,
        actual: 1,
        message: "Field 'name' must be at least 2 characters",
      },
      { field: "email", constraint: "pattern", message: "Field 'email' does not match required pattern" },
      {
        field: "age",
        constraint: "max",
        expected: 150,
        actual: 200,
        message: "Field 'age' exceeds maximum value of 150",
      },
    ],
  });
});

test("odd ids, names and values come back as they were sent", async () => {
  const { records } = await newRecords();
  const odd = JSON.parse(
    '{"__proto__": {"a": 1}, "\'); DROP TABLE records; --": "\\u0000\\ud800😀", "n": [1e300, 0.1]}',
  );
  for (const id of ["a/b c?#%41+", "数据", '"\\', "__proto__", 7]) {
    await records.insert({ ...odd, id });
    expect(JSON.stringify(await records.update(id, {}))).toBe(JSON.stringify({ id, ...odd }));
  }
  expect(await records.get("none")).toBeNull();
  await expect(client().records(freshName()).get("none")).rejects.toMatchObject({ status: 404 });
});

describe("a schema change", () => {
  test("governs later writes only, and an update is checked in the fields it sets", async () => {
    const { records } = await people();
    await records.setSchema({ constraints: { age: { max: 10 }, city: { type: "string", required: true } } });
    expect((await records.getSchema()).fields).toEqual({
      ...FIELDS,
      age: { type: "number", max: 10 },
      city: { type: "string", required: true },
    });
    expect(await records.update("ada", { role: null })).toEqual({ ...ADA, role: null });
    await expect(records.update("ada", { age: 36 })).rejects.toMatchObject({ status: 400 });
    await records.restore("bob");
  });

  test("to unique lets old repeats stay, and stops a new one while any of them lives", async () => {
    const { records } = await newRecords();
    await records.insertMany(["a", "b"].map((id) => ({ id, lab: { tag: 1 } })));
    await records.setSchema({ fields: { lab: { type: "object", properties: { tag: { unique: true } } } } });
    await records.update("b", { lab: { tag: 1, other: true } });
    for (const id of ["a", "b"]) {
      await expect(records.insert({ lab: { tag: 1 } })).rejects.toMatchObject({
        status: 409,
        details: [{ field: "lab.tag" }],
      });
      await records.delete(id);
    }
    await records.insert({ lab: { tag: 1 } });
    await records.setSchema({ fields: {} });
    await records.insert({ lab: { tag: 1 } });
  });
});

describe("unique", () => {
  test("takes 0, false and empty text for values, null for none, and a time for its instant", async () => {
    const { records } = await newRecords({ v: { unique: true }, at: { type: "datetime", unique: true } });
    const values = [0, false, "", "0", 1, true, null, undefined].map((v) => ({ v }));
    const times = (...spellings) => spellings.map((at) => ({ at }));
    const first = await records.insertMany([
      ...values,
      ...times("2030-01-01T12:00Z", "2030-01-01T12:00:00.000001Z", "2030-01-01T14:00+02"),
    ]);
    expect(first.failed.map(({ index }) => index)).toEqual([10]);
    const second = await records.insertMany([...values, ...times("2030-01-01 11:00:00.0-0100")]);
    expect(second.failed.map(({ index }) => index)).toEqual([0, 1, 2, 3, 4, 5, 8]);
  });

  test("lets a batch's updates take effect in order", async () => {
    const { records } = await newRecords({ v: { unique: true } });
    await records.insertMany([
      { id: "a", v: 1 },
      { id: "b", v: 2 },
    ]);
    const updates = [
      ["a", 2],
      ["a", 3],
      ["b", 1],
      ["a", 2],
      ["b", 2],
    ].map(([id, v], n) => ({ id, data: { v, [`n${n}`]: n } }));
    expect((await records.updateMany(updates)).failed.map(({ index }) => index)).toEqual([0, 4]);
    expect(await records.find()).toEqual([
      { id: "a", v: 2, n1: 1, n3: 3 },
      { id: "b", v: 1, n2: 2 },
    ]);
  });
});

test("an alias is the key in every route, and earlier records keep their id", async () => {
  const { records } = await newRecords();
  const { id: old } = await records.insert({ sku: "OLD" });
  await records.setPrimaryKey("sku");
  await records.setSchema({ fields: { n: { type: "number" } } });
  expect((await records.getSchema()).primary_key_alias).toBe("sku");
  expect(await records.insert({ sku: "NEW" })).toEqual({ id: "NEW" });
  for (const [record, status] of [
    [{}, 400],
    [{ sku: [] }, 400],
    [{ sku: "NEW" }, 409],
    [{ sku: "OLD" }, 409],
    [{ sku: old }, 409],
  ]) {
    await expect(records.insert(record)).rejects.toMatchObject({ status });
  }
  await expect(records.update("NEW", { sku: "OTHER" })).rejects.toMatchObject({ status: 400 });
  expect(await records.update("NEW", { sku: "NEW", n: 1 })).toEqual({ id: "NEW", sku: "NEW", n: 1 });
  expect([await records.get(old), await records.get("OLD")]).toEqual(Array(2).fill({ id: old, sku: "OLD" }));
  expect((await records.deleteMany([old, "NEW"])).successful).toEqual([old, "NEW"]);
  await records.restore("NEW");
  expect(await records.find()).toEqual([{ id: "NEW", sku: "NEW", n: 1 }]);
});

describe("the trash", () => {
  test("frees an id and a unique value, and a restore overwrites nothing", async () => {
    const { records } = await people();
    await records.delete("ada");
    await records.insertMany([
      { id: "bob", name: "New Bob" },
      { id: "eve", name: "Eve", email: ADA.email },
    ]);
    for (const id of ["ada", "bob"]) await expect(records.restore(id)).rejects.toMatchObject({ status: 409 });
    await records.delete("bob");
    const conflicts = [
      { id: "ada", error: TEXT },
      { id: "bob", error: TEXT },
    ];
    expect(await records.restoreAll()).toMatchObject({ records_restored: 1, records_left: 2, conflicts });
    const stored = await records.find();
    expect(stored.map(({ name }) => name)).toEqual(["New Bob", "Eve"]);
    expect(await records.info()).toMatchObject({ record_count: 2, size_bytes: JSON.stringify(stored).length - 3 });
    expect((await records.listTrash({ page_size: 1 })).map(({ id }) => id)).toEqual(["ada", "bob"]);
  });

  test("keeps a record for 30 days, whether or not the purge has come", async () => {
    const { records } = await people();
    later(30 * DAY - 60_000);
    await drain(Date.now());
    expect(await records.listTrash()).toHaveLength(1);
    later(60_000);
    await expect(records.restore("bob")).rejects.toMatchObject({ status: 404 });
    expect([await records.listTrash(), (await records.restoreAll()).records_restored]).toEqual([[], 0]);
    expect((await drain(Date.now())).records).toBeGreaterThan(0);
    expect(await records.search("ada")).toEqual([ADA]);
  });

  test("goes with its collection, of which the purge leaves nothing", async () => {
    const counts = () =>
      Promise.all(
        ["records", "record_entries", "record_indexes", "record_schemas", "record_collections", "record_receipts"].map(
          (table) => env.DB.prepare(`SELECT count(*) AS n FROM ${table}`).first("n"),
        ),
      );
    await drain(Date.now() + 99 * DAY);
    const before = await counts();
    const { records } = await people();
    await records.drop();
    await records.create();
    expect([await records.find(), await records.listTrash()]).toEqual([[], []]);
    await records.drop();
    await drain(Date.now() + DAY);
    expect(await counts()).toEqual(before);
  });
});

test("search finds the records that hold every word, as they are now", async () => {
  const { records } = await newRecords();
  await records.insert({ id: "a", title: "Crème brûlée", tags: ["STRAẞE", { n: 42 }], other: "hidden" });
  await expect(records.search("creme")).rejects.toThrow("no search index");
  await records.createSearchIndex(["title", "tags"]);
  await records.insertMany([
    { id: "b", title: "CRE\u0300ME fraîche, Łódź" },
    { id: "c", title: "风洞数据" },
  ]);
  const ids = async (words) => (await records.search(words, { page_size: 1 })).map(({ id }) => id).join("");
  for (const [words, found] of Object.entries({
    creme: "ab",
    "strasse 42 Brulee": "a",
    lodz: "b",
    数据: "c",
    "creme hidden": "",
    crem: "",
  })) {
    expect([words, await ids(words)]).toEqual([words, found]);
  }
  await records.update("a", { title: "Tarte" });
  await records.delete("b");
  expect([await ids("creme"), await ids("tarte 42")]).toEqual(["", "a"]);
  await records.restore("b");
  expect(await ids("creme")).toBe("b");
});

describe("keys", () => {
  const makeKey = async (role, more = {}) => (await client().keys.create({ label: "test", role, ...more })).key;

  test("that are narrowed reach no other record collection by any route", async () => {
    const [mine, theirs] = [await newRecords(), await people()];
    const project = await client().createProject(freshName());
    const bodies = [
      {},
      { constraints: {} },
      { alias: "a" },
      { field: "a" },
      { fields: ["a"] },
      { query: "a" },
      { inserts: [], updates: [], deletes: [] },
    ];
    for (const key of [
      await makeKey("admin", { records: [mine.name] }),
      await makeKey("admin", { projects: [project.name] }),
    ]) {
      for (const { route, body } of recordRoutes.filter(({ path }) => path.includes(":records"))) {
        const statuses = new Set();
        for (const name of [theirs.name, "missing"]) {
          for (const sent of body ? bodies : [undefined]) {
            statuses.add((await api(route.replace(":records", name).replace(/:\w+/, "ada"), sent, { key })).status);
          }
        }
        statuses.delete(400);
        expect([route, ...statuses]).toEqual([route, 403]);
      }
    }
  });

  test("follow a collection and not a later namesake, and make no wider key", async () => {
    const [mine, theirs] = [await newRecords(), await newRecords()];
    const narrowed = client(await makeKey("admin", { records: [mine.name] }));
    await narrowed.records(mine.name).insert({});
    expect(await narrowed.listRecordCollections()).toMatchObject([
      { name: mine.name, record_count: 1, has_schema: false },
    ]);
    expect(await narrowed.listProjects()).toEqual([]);
    await expect(narrowed.keys.create({ label: "x", role: "read", records: [theirs.name] })).rejects.toMatchObject({
      status: 403,
    });
    await expect(makeKey("read", { records: ["missing"] })).rejects.toMatchObject({ status: 404 });
    await mine.records.drop();
    await mine.records.create();
    await expect(narrowed.records(mine.name).find()).rejects.toMatchObject({ status: 403 });
  });

  test("create a missing collection by an insert only if they are an admin's", async () => {
    const name = freshName();
    await expect(
      client(await makeKey("write"))
        .records(name)
        .insert({}),
    ).rejects.toMatchObject({ status: 404 });
    await Promise.all([1, 2, 3].map((n) => client().records(name).insert({ n })));
    expect(await client().records(name).info()).toMatchObject({ record_count: 3, has_schema: false });
  });
});
