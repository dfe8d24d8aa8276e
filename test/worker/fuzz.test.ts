// Every route, with input that is made from its own shapes and then spoiled.
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { routes } from "../../worker/routes.ts";
import { api, client, freshName, newCollection, sha256 } from "./api.ts";
import { effort, SEED } from "./effort.ts";
import { openUpload } from "./raw-upload.ts";

const base64 = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
const HASH = await sha256("1");
const WORDS = [
  ...[
    "",
    "/",
    "a",
    "d",
    "d/",
    "d/b",
    "gone",
    "n",
    "id",
    "name",
    "1",
    "0",
    "-1",
    "1e400",
    "true",
    "..",
    "a/../b",
    "\\",
    "%",
    "%zz",
  ],
  ...[
    "\0",
    "\n",
    "\ud800",
    "e\u0301",
    "😀",
    "__proto__",
    "constructor",
    "'",
    '"',
    "$.a[",
    "a.b[0]",
    "*",
    "[",
    "x".repeat(300),
    "d/".repeat(70),
  ],
  ...[
    HASH,
    HASH.slice(32),
    `${HASH.slice(32)}-3`,
    "2999-01-01T00:00:00Z",
    "2030-02-31T00:00:00Z",
    "+999999-01-01T00:00:00Z",
    "{}",
  ],
];

const number = fc.constantFrom(0, 1, 1, 2, 3, -1, 0.5, 1e4, 2 ** 25 + 1, 2 ** 53 - 1, 1e308);
const cursor = fc
  .array(fc.oneof(number, fc.constantFrom("/", "/a", "files", "objects", "\0", null)), { maxLength: 4 })
  .map(base64);
const text = fc.oneof({ weight: 8, arbitrary: fc.constantFrom(...WORDS) }, cursor, fc.string({ unit: "binary" }));
const scalar = fc.oneof(text, number, fc.boolean(), fc.constant(null));
const junk = fc.oneof(
  scalar,
  fc.array(scalar, { maxLength: 3 }),
  fc.dictionary(text, scalar, { maxKeys: 3 }),
  fc.jsonValue({ maxDepth: 2 }),
);
const operator = fc.constantFrom(..."Eq Ne Gt Lte In NotIn Contains StartsWith EndsWith".split(" "));
const filter = fc.record({
  type: fc.constant("Condition"),
  content: fc.record({ field: text, operator, value: junk }),
});
const rule = fc.record(
  {
    type: fc.constantFrom("string", "number", "array", "datetime"),
    unique: fc.boolean(),
    pattern: text,
    default: junk,
  },
  { requiredKeys: [] },
);
const fields = fc.dictionary(text, rule, { maxKeys: 2 });
const node = fc.record(
  { pattern: text, min_occurrence: number, min_size: number, fields },
  { requiredKeys: ["pattern"] },
);
const record = fc.dictionary(text, junk, { maxKeys: 3 });
const BY_KEY = {
  filter,
  fields,
  constraints: fields,
  cursor,
  schema: fc.array(node, { maxLength: 2 }),
  metadata: record,
  data: record,
};

/** Mostly what a valibot shape takes. Where the shape does not say, the key's name does. */
function roughly(shape, key = ""): fc.Arbitrary<unknown> {
  return fc.oneof({ weight: 12, arbitrary: BY_KEY[key] ?? exactly(shape) }, junk);
}

function exactly(shape): fc.Arbitrary<unknown> {
  if (shape.entries) {
    const entries = Object.entries(shape.entries);
    const requiredKeys = entries.filter(([, inner]) => !/optional|nullish/.test(inner.type)).map(([key]) => key);
    return fc.record(Object.fromEntries(entries.map(([key, inner]) => [key, roughly(inner, key)])), { requiredKeys });
  }
  const item = shape.item ?? shape.pipe?.find((step) => step.item)?.item;
  if (item) return fc.array(roughly(item), { maxLength: 3 });
  if (shape.wrapped) return exactly(shape.wrapped);
  if (shape.options) return fc.oneof(...shape.options.map((one) => (one.type ? exactly(one) : fc.constant(one))));
  const plain = { string: text, number, boolean: fc.boolean(), literal: fc.constant(shape.literal ?? null) };
  return plain[shape.type] ?? fc.oneof(record, fc.array(node, { maxLength: 2 }), junk);
}

/** Something real for each of a route's parameters. */
async function fixture() {
  const { project, C, runs, upload } = await newCollection();
  await upload({ a: "1", "d/b": "22", gone: "3" }, { item_metadata: { a: { n: 1 } } });
  const session = await openUpload(C, { a: "1" });
  const table = await client().records(freshName()).create();
  await table.insert({ id: "1", n: 1, name: "a" });
  const links = {
    upload: (await runs.createLink({ kind: "upload" })).token,
    share: (await runs.createLink({ kind: "share" })).token,
  };
  const params = { project: project.name, collection: "runs", upload: session.id, records: table.name, field: "n" };
  const ids = { object: (await session.register("1", "single")).id, entry: (await runs.deleteItem("gone")).id };
  return { links, params: { ...params, ...ids } };
}

const encode = (value) =>
  encodeURIComponent((typeof value === "string" ? value : JSON.stringify(value)).toWellFormed());
let shared: Awaited<ReturnType<typeof fixture>> | undefined;

test.each(routes.map((route) => [route.route, route]))(
  "%s answers any input with no 5xx",
  async (_, route) => {
    shared ??= await fixture();
    const { links, params } = shared;
    const real = { ...params, id: route.path.includes(":records") ? "1" : params.entry };
    const inputs = fc.record({
      odd: fc.oneof({ weight: 4, arbitrary: fc.constant(null) }, fc.tuple(fc.nat(2), text)),
      query: route.query ? exactly(route.query) : fc.constant({}),
      body: route.method === "GET" ? fc.constant(undefined) : route.body ? roughly(route.body) : junk,
      range: fc.option(fc.stringMatching(/^bytes=[\d,-]{0,4}\d{0,20}$/), { nil: undefined }),
    });
    const answers = async ({ odd, query, body, range }) => {
      let at = 0;
      const path = route.path.replace(/:(\w+)/g, (_, name) => (at++ === odd?.[0] ? encode(odd[1]) : real[name]));
      const search = Object.entries(query)
        .map(([name, value]) => `${name}=${encode(value)}`)
        .join("&");
      const key = route.access === "link" ? links[route.links[0]] : undefined;
      const reply = await api(`${route.method} ${path}?${search}`, JSON.stringify(body), {
        key,
        headers: range && { Range: range },
      });
      expect(reply.status, reply.text).toBeLessThan(500);
      if (reply.status >= 400)
        expect(reply.body).toMatchObject({ error: expect.any(String), code: expect.any(String) });
    };
    await fc.assert(fc.asyncProperty(inputs, answers), { seed: SEED, numRuns: effort(12, 400), endOnFailure: true });
    if (route.method === "DELETE" || route.method === "PATCH" || route.path.endsWith("commit")) shared = undefined;
  },
  600_000,
);
