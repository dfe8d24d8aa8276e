// Sends the heaviest requests, and reads the Worker's memory through wrangler's inspector. V8's heap is capped, so
// garbage is collected as it would be in production, and a request that does not fit ends the server.
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { LIMITS, MiB } from "../../contract/limits.ts";
import { freePort, startServer } from "../../scripts/local-server.ts";

const HEAP_CAP = Number(process.env.HEAP_CAP ?? 96);
const C = "/api/projects/bench/collections/runs";
const ROOM = LIMITS.request_bytes - 1000;
const VALUES = LIMITS.request_values - 10;
const adminKey = `slk_${crypto.randomUUID()}`;

const list = (count, item) => Array.from({ length: count }, (_, n) => item(n)).join();
const filling = (item) => `{"a":[${list(Math.floor(ROOM / (item(0).length + 1)), item)}]}`;
const id = (n) => n.toString(36).padStart(5, "0");
const batch = (count, data) => `{"inserts":[${list(count, (n) => `{"data":${data(n)}}`)}]}`;
/** One character beyond Latin-1 makes V8 keep the whole text at two bytes for each. */
const wide = (bytes) => `€${"x".repeat(bytes - 3)}`;
/** A full batch of 16 MiB whose records hold all the values that a request may. */
const crowded = (values, item) => () =>
  batch(LIMITS.batch_records, (n) => {
    const count = Math.floor((VALUES / LIMITS.batch_records - 7) / values);
    const items = list(count, (at) => item(n * count + at));
    return `{"a":[${items}],"b":"${wide(Math.floor(ROOM / LIMITS.batch_records) - items.length - 26)}"}`;
  });
const manifest = (count, entry) => `{"manifest":{"last":true,"entries":[${list(count, entry)}]}}`;
const deepPath = (n) => `${id(n)}${`/${wide(250)}`.repeat(4)}`;

const [INSERT, BATCH] = ["POST /api/insert/records", "POST /api/batch/insert/records"];
const CASES = {
  "16 MiB of empty lists": [INSERT, () => filling(() => "[]")],
  "16 MiB of empty objects": [INSERT, () => filling(() => "{}")],
  "16 MiB of short texts": [INSERT, () => filling((n) => `"${id(n)}"`)],
  "16 MiB of objects with a key each": [INSERT, () => filling((n) => `{"${id(n)}":0}`)],
  "one text of 16 MiB": [INSERT, () => `{"a":"${wide(ROOM)}"}`],
  "metadata of 16 MiB": [`PATCH ${C}`, () => `{"metadata":{"a":[${list(16, () => `"${wide(MiB - 100)}"`)}]}}`],
  "one object with all the keys": [INSERT, () => `{${list(VALUES / 2, (n) => `"${id(n)}":"${wide(30)}"`)}}`],
  "a batch of 16 records of 1 MiB": [BATCH, () => batch(16, () => `{"a":"${wide(MiB - 100)}"}`)],
  "a full batch of texts": [BATCH, () => batch(LIMITS.batch_records, () => `{"a":"${wide(1650)}"}`)],
  "a full batch of empty objects": [BATCH, crowded(1, () => "{}")],
  "a full batch of short texts": [BATCH, crowded(1, (n) => `"${id(n)}"`)],
  "a full batch of objects with a key each": [BATCH, crowded(3, (n) => `{"${id(n)}":0}`)],
  "a manifest page of the longest paths": [
    `POST ${C}/uploads`,
    () => manifest(LIMITS.page_size, (n) => `{"path":"${deepPath(n)}","size":1,"metadata":{"a":"${wide(600)}"}}`),
  ],
  "a manifest page of the largest metadata": [
    `POST ${C}/uploads`,
    () => manifest(63, (n) => `{"path":"${id(n)}","size":1,"metadata":{"a":"${wide(262_000)}"}}`),
  ],
  "16 MiB of field rules": [
    "PUT /api/schemas/records",
    () => `{"fields":{${list(Math.floor(VALUES / 4), (n) => `"${id(n)}${wide(55)}":{"type":"string"}`)}}}`,
  ],
  "16 MiB of choices in one rule": [
    `PUT ${C}/schema`,
    () =>
      `[{"name":"a","fields":{"a":{"type":"string","enum":[${list(VALUES - 10, (n) => `"${id(n)}${wide(12)}"`)}]}}}]`,
  ],
  "16 MiB of values in a filter": [
    "POST /api/find/records",
    () =>
      `{"filter":{"type":"Condition","content":{"field":"a","operator":"In","value":[${list(VALUES - 10, (n) => `"${id(n)}${wide(12)}"`)}]}}}`,
  ],
  "16 MiB of one path": [`POST ${C}/uploads`, () => manifest(1, () => `{"path":"${wide(ROOM)}","size":1}`)],
  "16 MiB of a key, to sign in": ["POST /api/auth/token", () => `{"api_key":"${wide(ROOM)}"}`],
  "the widest schema of names": [`PUT ${C}/schema`, () => `[${list(10_000, (n) => `{"name":"${id(n)}${wide(85)}"}`)}]`],
  "the widest schema of patterns": [
    `PUT ${C}/schema`,
    () => `[${list(10_000, (n) => `{"pattern":"${id(n)}_\\\\w+_\\\\d{3}\\\\.(?:vtk|dat)"}`)}]`,
  ],
  "an upload under that schema": [
    `POST ${C}/uploads`,
    () => manifest(100, (n) => `{"path":"${id(n)}_é_001.vtk","size":1}`),
  ],
};

async function start(data) {
  const inspectorPort = await freePort(0);
  const server = await startServer({ port: 0, data, adminKey, presign: true, inspectorPort });
  const socket = new WebSocket(`ws://127.0.0.1:${inspectorPort}/ws`, { headers: { Origin: "http://127.0.0.1" } });
  await once(socket, "open");
  const waiting = new Map();
  socket.onmessage = ({ data: text }) => {
    const message = JSON.parse(text);
    waiting.get(message.id)?.(message.result);
  };
  function ask(method) {
    const asked = waiting.size + 1;
    socket.send(JSON.stringify({ id: asked, method }));
    return new Promise((resolve) => waiting.set(asked, resolve));
  }
  /** In MiB: the heap, and the buffers that lie outside it. Both count garbage too. */
  async function memory() {
    const usage = await ask("Runtime.getHeapUsage");
    return [usage?.usedSize / MiB, (usage?.backingStorageSize ?? 0) / MiB];
  }
  async function send(route, body) {
    const [method, path] = route.split(" ");
    const headers = { Authorization: `Bearer ${adminKey}`, "Idempotency-Key": crypto.randomUUID() };
    const reply = await fetch(server.url + path, { method, body, headers });
    const { details, code, state, failed } = await reply.json();
    return `${reply.status} ${details?.limit ?? code ?? state ?? (failed?.length ? failed[0].code : "")}`;
  }
  await send("POST /api/projects", '{"name":"bench"}');
  await send("POST /api/projects/bench/collections", '{"name":"runs"}');
  await send("POST /api/collections/records");
  const sweep = () => Promise.race([ask("HeapProfiler.collectGarbage"), setTimeout(1000)]);
  return { memory, send, sweep, stop: () => server.stop().finally(() => socket.close()) };
}

process.env.MINIFLARE_WORKERD_V8_FLAGS = `--max-old-space-size=${HEAP_CAP} --max-semi-space-size=4`;
const data = mkdtempSync(join(tmpdir(), "sluice-bench-"));
let server = await start(data);
try {
  for (const [name, [route, make]] of Object.entries(CASES)) {
    if (!new RegExp(process.argv[2] ?? "").test(name)) continue;
    await server.sweep();
    const [body, began] = [Buffer.from(make()), performance.now()];
    let [outcome, seconds, heap, outside] = ["", 0, 0, 0];
    const sent = server.send(route, body).catch(() => "did not fit");
    sent.then((said) => ([outcome, seconds] = [said, (performance.now() - began) / 1000]));
    for (let last = false; !last && outcome !== "did not fit"; await setTimeout(20)) {
      last = outcome !== "";
      const now = await Promise.race([server.memory(), sent.then(() => setTimeout(2000, [0, 0]))]);
      [heap, outside] = [Math.max(heap, now[0] || 0), Math.max(outside, now[1])];
    }
    const figures = `${seconds.toFixed(2)} s, heap ${heap.toFixed(0)} MiB, outside it ${outside.toFixed(0)} MiB`;
    console.log(`${name} (${(body.length / MiB).toFixed(1)} MiB): ${outcome.trim()}; ${figures}`);
    if (outcome !== "did not fit") continue;
    process.exitCode = 1;
    await server.stop();
    server = await start(data);
  }
} finally {
  await server.stop();
  rmSync(data, { recursive: true, force: true });
}
