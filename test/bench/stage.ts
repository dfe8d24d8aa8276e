// What the benchmarks share: a fresh server, files to send, and ways to time and show things.
import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { AwsClient } from "aws4fetch";
import { Sluice } from "../../client/index.ts";
import { CLI, OFFLINE, ROOT, TOOLS } from "../../scripts/checkout.ts";
import { LOCAL_S3 } from "../../scripts/local-server.ts";

export const MiB = 2 ** 20;
export const run = (file, args, options = {}) => promisify(execFile)(file, args, { maxBuffer: 256 * MiB, ...options });
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const padded = (n, width = 5) => `${n}`.padStart(width, "0");
export const show = (work, figures) => console.log(`  ${work.padEnd(52)} ${figures}`);
export const inSeconds = (time) => `${time.toFixed(time < 1 ? 3 : 2)} s`;
export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 1)} times`;

/** Sampled, since on Linux a process's own high-water mark begins at its parent's. */
const MEMORY_PROBE = `data:text/javascript,let peak = 0;
  const sample = () => { peak = Math.max(peak, process.memoryUsage.rss()) };
  setInterval(sample, 5).unref();
  process.on("exit", () => { sample(); console.error(peak) })`;

export async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Runs the sides in turns, three times, and gives each one's median time. A side is told the round. */
export async function medians(sides) {
  const taken = Object.keys(sides).map(() => []);
  for (let round = 0; round < 3; round++) {
    for (const [at, side] of Object.values(sides).entries()) if (side) taken[at].push(await seconds(() => side(round)));
  }
  return Object.fromEntries(Object.keys(sides).map((name, at) => [name, median(taken[at])]));
}

export function isInstalled(peer) {
  return run(peer, ["--version"]).then(
    () => true,
    () => void show(peer, "skipped: it is not on the PATH"),
  );
}

export function scratch() {
  const path = mkdtempSync(join(tmpdir(), "sluice-bench-"));
  const remove = () => rmSync(path, { recursive: true, force: true });
  process.once("exit", remove);
  return { path, [Symbol.dispose]: remove };
}

/** Writes `count` files below `root`, and gives their relative paths. */
export function writeTree(root, count, pathOf, contentOf = () => randomBytes(4096)) {
  let made = "";
  return Array.from({ length: count }, (_, n) => {
    const file = join(root, pathOf(n));
    if (dirname(file) !== made) mkdirSync(dirname(file), { recursive: true });
    made = dirname(file);
    writeFileSync(file, contentOf(n));
    return pathOf(n);
  });
}

/** A strict schema for runs of 100 files, and the path of the nth file. */
export const RUNS = {
  pathOf: (n) =>
    `run_${padded(Math.floor(n / 100))}/${n % 100 === 0 ? "parameters.dat" : `output_${padded(n % 100, 2)}.vtk`}`,
  schema: [
    {
      pattern: "run_\\d{5}/",
      min_occurrence: 1,
      children: [
        { name: "parameters.dat", min_occurrence: 1, max_occurrence: 1 },
        { pattern: "output_\\d+\\.vtk", min_occurrence: 1, max_occurrence: 500 },
      ],
    },
  ],
};

/** The Worker with the bare routes of worker.ts beside it, on storage of its own. */
export async function stage({ inspector = false } = {}) {
  const folder = scratch();
  const [data, apiKey] = [join(folder.path, "data"), crypto.randomUUID()];
  Object.assign(process.env, OFFLINE, {
    WRANGLER_WRITE_LOGS: "false",
    WRANGLER_LOG: "error",
    WRANGLER_REGISTRY_PATH: join(data, "registry"),
  });
  await run(process.execPath, [TOOLS.wrangler, "d1", "migrations", "apply", "DB", "--local", "--persist-to", data], {
    cwd: ROOT,
  });
  const settings = Object.entries({ SLUICE_ADMIN_KEY: apiKey, ...LOCAL_S3 });
  const loopback = { hostname: "127.0.0.1", port: 0 };
  const server = await (await import("wrangler")).unstable_startWorker({
    config: join(ROOT, "wrangler.toml"),
    entrypoint: join(ROOT, "test/bench/worker.ts"),
    bindings: Object.fromEntries(settings.map(([name, value]) => [name, { type: "plain_text", value }])),
    dev: { persist: data, server: loopback, inspector: inspector && loopback, watch: false, logLevel: "error" },
  });
  const url = (await server.url).origin;
  const sluice = new Sluice({ url, apiKey });
  const project = await sluice.createProject("bench");
  const signer = new AwsClient({
    accessKeyId: LOCAL_S3.R2_ACCESS_KEY_ID,
    secretAccessKey: LOCAL_S3.R2_SECRET_ACCESS_KEY,
    service: "s3",
    region: "auto",
  });
  const cli = (args, { origin = url, node = [] } = {}) =>
    run(process.execPath, [...node, CLI, ...args], {
      env: { ...process.env, SLUICE_URL: origin, SLUICE_API_KEY: apiKey },
    });
  return {
    ...{ url, apiKey, sluice, project, server, cli },
    at: (...names) => join(folder.path, ...names.map(String)),
    bare: async (route, body = null) =>
      (await fetch(`${url}/api/bare/${route}`, { method: "POST", body: JSON.stringify(body) })).json(),
    /** One presigned call to the simulator's S3 endpoint. */
    async s3(method, key, body?, headers = {}) {
      const signed = await signer.sign(`${url}${LOCAL_S3.R2_S3_URL}/${key}`, {
        method,
        headers,
        aws: { signQuery: true },
      });
      const reply = await fetch(signed.url, { method, body, headers });
      if (!reply.ok) throw new Error(`${method} ${key}: ${reply.status} ${await reply.text()}`);
      return reply;
    },
    /** The peak memory of a command, in MiB. */
    memoryOf: async (args) =>
      Number((await cli(args, { node: ["--import", MEMORY_PROBE] })).stderr.trim().split("\n").at(-1)) / MiB,
    async [Symbol.asyncDispose]() {
      await server.dispose();
      folder[Symbol.dispose]();
    },
  };
}
