// npm run build && node test/bench/records.ts [insert | import]
// Times validated inserts against bare ones, in turns, and measures the memory that an import takes.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { Sluice } from "../../client/index.ts";
import { CLI, OFFLINE, ROOT, TOOLS } from "../../scripts/checkout.ts";

const RECORDS = 100_000;
const ROUNDS = 5;
const FIELDS = {
  sku: { type: "string", required: true, pattern: "^[A-Z0-9-]+$" },
  owner: { type: "email" },
  mass: { type: "number", min: 0, max: 1e6 },
  taken: { type: "datetime" },
  state: { type: "string", enum: ["new", "done"], default: "new" },
};
const run = promisify(execFile);
const record = (n) => ({
  sku: `S-${n}`,
  owner: `user${n % 97}@example.org`,
  mass: n / 8,
  taken: "2030-01-31T12:00:00Z",
});
const range = (from, count) => Array.from({ length: count }, (_, n) => record(from + n));
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

async function inserts(sluice) {
  const all = range(0, RECORDS);
  const bare = async () => {
    for (let from = 0; from < RECORDS; from += 10_000) {
      const reply = await fetch(`${sluice.url}/api/bare`, {
        method: "POST",
        body: JSON.stringify(all.slice(from, from + 10_000)),
      });
      assert.equal(await reply.text(), "stored");
    }
  };
  const validated = (fields) => async () => {
    const records = await sluice.records(crypto.randomUUID()).create({ fields });
    assert.equal((await records.insertMany(all)).successful.length, RECORDS);
  };
  const sides = {
    bare,
    validated: validated(FIELDS),
    "validated, sku unique": validated({ ...FIELDS, sku: { ...FIELDS.sku, unique: true } }),
  };
  const times = Object.values(sides).map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, side] of Object.values(sides).entries()) times[at].push(await seconds(side));
  }
  for (const [at, name] of Object.keys(sides).entries()) {
    const ratio = median(times[at].map((time, round) => time / times[0][round]));
    console.log(`insert ${RECORDS}, ${name}: ${median(times[at]).toFixed(2)} s, ${ratio.toFixed(2)} times bare`);
  }
}

function writeRecords(file, format, count) {
  const line = format === "csv" ? (one) => Object.values(one).join(",") : JSON.stringify;
  const between = format === "json" ? ",\n" : "\n";
  writeFileSync(file, { csv: `${Object.keys(record(0))}\n`, json: "[", jsonl: "" }[format]);
  for (let from = 0; from < count; from += 10_000) {
    appendFileSync(
      file,
      (from > 0 ? between : "") +
        range(from, 10_000)
          .map((one) => line(one))
          .join(between),
    );
  }
  appendFileSync(file, format === "json" ? "]" : "\n");
}

async function imports(sluice, folder, apiKey) {
  // Sampled, since on Linux a process's own high-water mark begins at its parent's.
  const probe = `data:text/javascript,let peak = 0;
    setInterval(() => { peak = Math.max(peak, process.memoryUsage.rss()) }, 5).unref();
    process.on("exit", () => console.error(peak))`;
  const env = { ...process.env, SLUICE_URL: sluice.url, SLUICE_API_KEY: apiKey };
  for (const format of ["csv", "json", "jsonl"]) {
    for (const count of [RECORDS, 10 * RECORDS]) {
      const file = join(folder, `records.${format}`);
      writeRecords(file, format, count);
      const records = await sluice.records(crypto.randomUUID()).create({ fields: FIELDS });
      let peak = 0;
      const time = await seconds(async () => {
        const { stderr } = await run(
          process.execPath,
          ["--import", probe, CLI, "records", "import", records.name, file],
          { env },
        );
        peak = Number(stderr.trim().split("\n").at(-1)) / 2 ** 20;
      });
      assert.equal((await records.info()).record_count, count);
      const size = (statSync(file).size / 2 ** 20).toFixed(0);
      console.log(
        `import ${count} as ${format} (${size} MiB): ${time.toFixed(1)} s, peak memory ${peak.toFixed(0)} MiB`,
      );
    }
  }
}

const folder = mkdtempSync(join(tmpdir(), "sluice-bench-"));
process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
const apiKey = crypto.randomUUID();
Object.assign(process.env, OFFLINE, {
  WRANGLER_LOG_PATH: join(folder, "logs"),
  WRANGLER_REGISTRY_PATH: join(folder, "registry"),
});
await run(process.execPath, [TOOLS.wrangler, "d1", "migrations", "apply", "DB", "--local", "--persist-to", folder], {
  cwd: ROOT,
});
const { unstable_startWorker } = await import("wrangler");
const server = await unstable_startWorker({
  config: join(ROOT, "wrangler.toml"),
  entrypoint: join(ROOT, "test/bench/records-worker.ts"),
  bindings: { SLUICE_ADMIN_KEY: { type: "plain_text", value: apiKey } },
  dev: {
    persist: folder,
    server: { hostname: "127.0.0.1", port: 0 },
    inspector: false,
    watch: false,
    logLevel: "error",
  },
});
try {
  const sluice = new Sluice({ url: `${await server.url}`, apiKey });
  if (process.argv[2] !== "import") await inserts(sluice);
  if (process.argv[2] !== "insert") await imports(sluice, folder, apiKey);
} finally {
  await server.dispose();
}
