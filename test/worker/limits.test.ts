// Each limit works at its value, and one step past it is refused by name.
import { env } from "cloudflare:workers";
import { expect, onTestFinished, test, vi } from "vitest";
import { KiB, LIMITS, MiB } from "../../contract/limits.ts";
import { MAX_PARTS, partCount, partSize } from "../../contract/storage.ts";
import { ADMIN, api, digest, newCollection, send } from "./api.ts";
import { effort, SOAK } from "./effort.ts";
import { put } from "./raw-upload.ts";
import { newRecords } from "./records.ts";

const range = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const nested = (levels) => (levels === 0 ? 1 : { a: nested(levels - 1) });
const where = (value = "") => ({ type: "Condition", content: { field: "a", operator: "Eq", value } });
const all = (expressions) => ({ type: "Logical", content: { operator: "And", expressions } });
const deepFilter = (levels) => (levels === 1 ? where() : all([deepFilter(levels - 1)]));
/** Text of that many bytes and fewer characters, since the limits count bytes. */
const text = (bytes) => "é".repeat(bytes >> 2) + "x".repeat(bytes - 2 * (bytes >> 2));
/** What `make` gives for the text that brings its JSON to that many bytes. */
const sized = (bytes, make = (a) => ({ a })) => make(text(bytes - JSON.stringify(make("")).length));

const inFiles = (attempt) => async (n) => attempt(n, await newCollection());
const inRecords = (attempt) => async (n) => attempt(n, (await newRecords()).call);
const putAt = (pathOf) => inFiles((n, { C }) => api(`PUT ${C}/content?path=${encodeURIComponent(pathOf(n))}`, "x"));
const schemaOf = (make) => inFiles((n, { C }) => api(`PUT ${C}/schema`, make(n)));
const open = (C, entries) => api(`POST ${C}/uploads`, { manifest: { entries, last: true } });
/** A query is tried on files and on records, with something to find in each. */
const queries = (make) => [
  inFiles(async (n, { C, upload }) => (await upload({ a: "a" })) && api(`POST ${C}/search`, make(n))),
  inRecords(async (n, call) => (await call("POST insert/{c}", { a: "" })) && call("POST find/{c}", make(n))),
];

function withPresignedUrls() {
  const settings = { R2_S3_URL: "http://sluice.test/s3", R2_ACCESS_KEY_ID: "id", R2_SECRET_ACCESS_KEY: "secret" };
  Object.assign(env, settings);
  onTestFinished(() => {
    for (const name of Object.keys(settings)) delete env[name];
  });
}

/** No test can send terabytes. This goes as far as tickets for the first and last parts, and `more`. */
async function beginHugeFile(size, C, more?) {
  const opened = await open(C, [{ path: "huge", size }]);
  if (opened.status >= 400) return opened;
  expect(partCount(size)).toBeLessThanOrEqual(MAX_PARTS);
  const post = (step, body) => api(`POST /api/uploads/${opened.body.id}/${step}`, body);
  const content = { sha256: "a".repeat(64), etag: `${"b".repeat(32)}-${partCount(size)}` };
  expect((await post("claims", { files: [{ index: 0, ...content }] })).body).toEqual({ needed: [0] });
  const { id } = (await post("objects", { kind: "multipart", size, ...content })).body;
  const first = new Uint8Array(more ? partSize(size) : 0);
  const md5 = await digest("MD5", first);
  const reply = await post(`objects/${id}/parts`, { wanted: [1, partCount(size)].map((number) => ({ number, md5 })) });
  expect(reply.body.tickets).toHaveLength(2);
  return more ? { text: "", ...(await more(reply.body.tickets[0], first)) } : reply;
}

async function putZeros(size, { C }) {
  const { readable, writable } = new FixedLengthStream(size);
  const zeros = range(Math.ceil(size / MiB), (n) => Math.min(MiB, size - n * MiB));
  ReadableStream.from(zeros.values().map((length) => new Uint8Array(length)))
    .pipeTo(writable)
    .catch(() => {});
  const headers = { Authorization: `Bearer ${ADMIN}`, "Content-Length": `${size}` };
  const reply = await send(`${C}/content?path=a`, { method: "PUT", headers, body: readable });
  return { status: reply.status, text: await reply.text() };
}

/** Empty files, which need no bytes, in pages of the largest size. */
async function uploadItems(count, { C, runs }) {
  const path = (n) => `${n}`.padStart(7, "0").replace(/^..../, "$&/");
  let reply = await api(`POST ${C}/uploads`, { manifest: { entries: [], last: false } });
  const U = `/api/uploads/${reply.body.id}`;
  // The server looks at the count before the order, so the last page alone shows the refusal.
  for (let first = count > LIMITS.upload_items ? count - 1 : 0; first < count; first += LIMITS.page_size) {
    const entries = range(Math.min(LIMITS.page_size, count - first), (n) => ({ path: path(first + n), size: 0 }));
    reply = await api(`POST ${U}/manifest`, { first, entries, last: first + entries.length === count });
    if (reply.status >= 400) return reply;
  }
  while (reply.body.state === "checking") reply = await api(`GET ${U}`);
  do reply = await api(`POST ${U}/commit`);
  while (reply.body.status === "pending");
  expect((await runs.refresh()).file_count).toBe(count);
  return reply;
}

async function uploadChecked(fields, content) {
  const { C } = await newCollection([{ name: "a.json", fields }]);
  return api(`PUT ${C}/content?path=a.json`, content);
}

async function signInAfter(failures) {
  using _ = vi.spyOn(Date, "now").mockReturnValue(Date.now());
  const from = { key: "", headers: { "CF-Connecting-IP": `192.0.2.${failures}` } };
  for (let n = 1; n < failures; n++) await api("POST /api/auth/token", { api_key: `wrong ${n}` }, from);
  const reply = await api("POST /api/auth/token", { api_key: "wrong" }, from);
  // Within the limit, a wrong key is only told that it is wrong.
  return reply.status === 401 ? { status: 200 } : reply;
}

/** For each limit, the ways to reach it. Each takes the amount to try, and gives the reply. */
const CASES = {
  upload_items: [inFiles(uploadItems)],
  path_bytes: [putAt((n) => `${text(250)}/`.repeat(4) + text(n - 4 * 251))],
  name_bytes: [putAt(text), (n) => api("POST /api/projects", { name: text(n) })],
  path_depth: [putAt((n) => range(n, () => "a").join("/"))],
  file_bytes: [inFiles((n, { C }) => withPresignedUrls() ?? beginHugeFile(n, C))],
  relayed_file_bytes: [inFiles((n, { C }) => beginHugeFile(n, C, effort(undefined, put)))],
  put_bytes: [inFiles(putZeros)],
  page_size: [
    inFiles((n, { C }) => api(`GET ${C}/items?page_size=${n}`)),
    inFiles((n, { C }) => api(`POST ${C}/search`, { page_size: n })),
    inFiles((n, { C }) => api(`POST ${C}/downloads`, { page_size: n })),
    (n) => api(`GET /api/collections?page_size=${n}`),
  ],
  request_bytes: [inRecords((n, call) => call("POST insert/{c}", "{}".padEnd(n)))],
  sign_in_bytes: [(n) => api("POST /api/auth/token", JSON.stringify({ api_key: ADMIN }).padEnd(n), { key: "" })],
  request_values: [inRecords((n, call) => call("POST batch/insert/{c}", { inserts: [], a: Array(n - 5).fill(0) }))],
  json_depth: [
    inFiles((n, { C }) => api(`PATCH ${C}`, { metadata: nested(n) })),
    inRecords((n, call) => call("POST insert/{c}", nested(n))),
  ],
  schema_nodes: [schemaOf((n) => range(n, (at) => ({ name: `${at}` })))],
  schema_bytes: [schemaOf((n) => sized(n, (description) => [{ name: "a", description }]))],
  pattern_length: [schemaOf((n) => [{ pattern: `[${"a".repeat(n - 2)}]` }])],
  metadata_bytes: [
    inFiles((n, { C }) => api(`PATCH ${C}`, { metadata: sized(n) })),
    inFiles(async (n, { C, upload }) => {
      await upload({ a: "a" });
      return api(`PATCH ${C}/item?path=a`, { metadata: sized(n) });
    }),
  ],
  upload_metadata_bytes: [inFiles((n, { C }) => open(C, [{ path: "a", size: 0, metadata: sized(n) }]))],
  checked_file_bytes: [(n) => uploadChecked({ b: { type: "string" } }, sized(n))],
  wildcard_bytes: [inFiles((n, { C }) => api(`POST ${C}/search`, { name: `plain*${text(n - 1)}` }))],
  failed_sign_ins: [signInAfter],
  filter_terms: queries((n) => ({ filter: all(range(n - 1, (at) => where(`${at}`))) })),
  filter_depth: queries((n) => ({ filter: deepFilter(n) })),
  filter_bytes: queries((n) => ({ filter: sized(n, where) })),
  sort_fields: queries((n) => ({ sort: range(n, (at) => ({ field: `f${at}` })) })),
  record_bytes: [
    inRecords((n, call) =>
      call(
        "POST insert/{c}",
        sized(n, (a) => ({ id: "a", a })),
      ),
    ),
  ],
  record_id_bytes: [inRecords((n, call) => call("POST insert/{c}", { id: text(n) }))],
  batch_records: [inRecords((n, call) => call("POST batch/insert/{c}", { inserts: Array(n).fill({ data: {} }) }))],
  record_indexes: [
    inRecords((n, call) => {
      const fields = Object.fromEntries(range(n, (at) => [`f${at}`, { type: "string", unique: true }]));
      return call("PUT schemas/{c}", { fields });
    }),
  ],
};

/** Outside the soak, these are only refused. */
const COSTLY = ["upload_items", "put_bytes"];

test("every limit has a case", () => {
  expect([...Object.keys(CASES), "checked_fields_bytes"].sort()).toEqual(Object.keys(LIMITS).sort());
});

test.each(Object.keys(CASES))("%s", { timeout: effort(120_000, 1_800_000) }, async (limit) => {
  for (const attempt of CASES[limit]) {
    const past = await attempt(LIMITS[limit] + 1);
    expect([Math.floor(past.status / 100), past.text]).toEqual([4, expect.stringContaining(limit)]);
    if (!SOAK && COSTLY.includes(limit)) continue;
    const at = await attempt(LIMITS[limit]);
    expect(at.status, at.text?.slice(0, 500)).toBeLessThan(300);
    expect(at.text ?? "").not.toMatch(/"(?:state|status)":"(?:refused|failed)"|"failed":\[\{/);
  }
});

test("checked_fields_bytes refuses no file: past it, the largest field is left out of the metadata", async () => {
  for (const [more, kept] of [
    [0, ["a", "b"]],
    [1, ["b"]],
  ]) {
    const content = sized(LIMITS.checked_fields_bytes + more, (a) => ({ a, b: "b" }));
    const reply = await uploadChecked({ a: { type: "string" }, b: { type: "string" } }, content);
    expect(Object.keys(reply.body.metadata)).toEqual(kept);
  }
});

test("the client keeps each batch within request_values, even of the densest records", async () => {
  const { records } = await newRecords();
  const zeros = (count) => ({ a: Array(count).fill(0) });
  const { successful } = await records.insertMany([zeros(500 * KiB), zeros(200 * KiB), zeros(500 * KiB)]);
  expect(successful).toHaveLength(3);
});
