// The peak memory of the command line, and the Worker's heap meanwhile. One run each.
import { once } from "node:events";
import { rmSync, truncateSync, writeFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { inSeconds, MiB, RUNS, seconds, show, stage, writeTree } from "./stage.ts";

/** Asks V8 through the inspector, between the Worker's tasks. It counts garbage that is not yet collected. */
async function heapProbe(server) {
  const { origin, host } = await server.inspectorUrl;
  const socket = new WebSocket(`ws://${host}/ws`, { headers: { Origin: origin.replace("ws", "http") } });
  await once(socket, "open");
  let [peak, id] = [0, 0];
  socket.addEventListener("message", ({ data }) => {
    peak = Math.max(peak, JSON.parse(data).result?.usedSize ?? 0);
  });
  const timer = setInterval(() => socket.send(JSON.stringify({ id: ++id, method: "Runtime.getHeapUsage" })), 50);
  return {
    async peakOf(work) {
      peak = 0;
      await work();
      await setTimeout(100);
      return peak / 1e6;
    },
    [Symbol.dispose]() {
      clearInterval(timer);
      socket.close();
    },
  };
}

/** 63 MB in all. Without a cap V8 lets garbage pile up; with it, a Worker that needs more ends the run. */
const HEAP_CAP = "--max-old-space-size=48 --max-semi-space-size=4";

async function measure(what, { cap = "" }, fill) {
  if (cap) process.env.MINIFLARE_WORKERD_V8_FLAGS = cap;
  await using on = await stage({ inspector: true });
  delete process.env.MINIFLARE_WORKERD_V8_FLAGS;
  using heap = await heapProbe(on.server);
  await fill(on);
  const commands = {
    upload: ["upload", on.at("in"), "bench/runs"],
    download: ["download", "bench/runs", on.at("out")],
  };
  for (const [name, args] of Object.entries(commands)) {
    let [client, worker] = [0, 0];
    const time = await seconds(async () => {
      worker = await heap.peakOf(async () => {
        client = await on.memoryOf(args);
      });
    });
    show(`${name} ${what}`, `client ${client.toFixed(0)} MiB, Worker heap ${worker.toFixed(0)} MB, ${inSeconds(time)}`);
    rmSync(on.at("in"), { recursive: true, force: true });
  }
}

export const hugeFile = () =>
  measure("a file of 4 GiB", {}, async ({ at, project }) => {
    await project.createCollection("runs");
    writeFileSync(at("in"), "");
    truncateSync(at("in"), 4096 * MiB);
  });

export const millionFiles = () =>
  measure("1,000,000 files", { cap: HEAP_CAP }, async ({ at, project }) => {
    await project.createCollection("runs", { schema: RUNS.schema });
    writeTree(at("in"), 1_000_000, RUNS.pathOf, (n) => `${n}`);
  });
