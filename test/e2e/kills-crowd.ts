// Writers, readers and the cron, which go on through a faulty proxy while the server is killed under them.
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { clientFor, freshCollection, freshName, sha256 } from "./harness.ts";
import type { FaultyProxy } from "./proxy.ts";

const READERS = 2;
/** Between two turns, so that the crowd leaves the machine time to start a server. */
const REST = 1500;
const PART = { pattern: "part\\d", min_occurrence: 2, max_occurrence: 2 };
const SCHEMA = [{ pattern: "w\\d+", children: [{ name: "turn", min_occurrence: 1 }, PART] }];

const folderAt = (writer, turn) => ({
  [`part${turn % 3}`]: `shared ${turn % 4}`,
  part9: `writer ${writer} turn ${turn}`,
  turn: `${turn}`,
});
const hashesAt = (writer, turn) =>
  Object.entries(folderAt(writer, turn)).map(([name, text]) => [`/w${writer}/${name}`, sha256(text)]);

export async function startCrowd(server, proxy: FaultyProxy, writers: number) {
  const sluice = clientFor(server, { url: proxy.url, retries: 12, retryDelay: 10 });
  const { collection } = await freshCollection(sluice, { schema: SCHEMA });
  const records = await sluice.records(freshName()).create();
  const acknowledged = Array(writers).fill(-1);
  const counts = { changes: 0, readings: 0, crons: 0 };
  let going = true;
  onTestFinished(() => {
    going = false;
  });

  async function write(writer) {
    const turn = acknowledged[writer] + 1;
    const source = new MemoryDataSource(folderAt(writer, turn));
    const result = await collection.upload(source, { path: `w${writer}`, mode: "replace" });
    expect(result).toMatchObject({ status: "completed", files_uploaded: 3 });
    acknowledged[writer] = turn;
    await records.insert({ writer, turn });
    counts.changes += 2;
  }

  /** Each folder is that of one turn, and of none older than the last that was acknowledged. */
  async function read() {
    const floor = [...acknowledged];
    const files = await Array.fromAsync(collection.walkItems("/", { include_dirs: false, page_size: 20 }));
    for (const [writer, least] of floor.entries()) {
      const own = files.map(([item]) => item).filter(({ item_uri }) => item_uri.startsWith(`/w${writer}/`));
      if (own.length === 0 && least < 0) continue;
      const possible = [];
      for (let turn = Math.max(0, least); turn <= acknowledged[writer] + 1; turn++)
        possible.push(hashesAt(writer, turn));
      expect(possible).toContainEqual(own.map((item) => [item.item_uri, item.sha256]));
    }
    counts.readings++;
  }

  async function cron() {
    await server.up();
    const reply = await fetch(`${server.url}/cdn-cgi/local/scheduled`).catch(() => null);
    await reply?.body?.cancel().catch(() => {});
    if (reply?.ok) counts.crons++;
  }

  const jobs = [...acknowledged.map((_, writer) => () => write(writer)), ...Array(READERS).fill(read), cron];
  const ended = Promise.allSettled(
    jobs.map(async (job) => {
      do await job();
      while (await setTimeout(REST).then(() => going));
    }),
  );

  return {
    counts,
    /** Every acknowledged write is there, once. */
    async finish() {
      going = false;
      for (const one of await ended) if (one.status === "rejected") throw one.reason;
      await read();
      const stored = (await records.find()).map(({ writer, turn }) => `${writer} ${turn}`);
      const sent = acknowledged.flatMap((last, writer) => Array.from({ length: last + 1 }, (_, n) => `${writer} ${n}`));
      expect(stored.sort()).toEqual(sent.sort());
      expect(await collection.verify({ deep: true })).toMatchObject({ ok: true });
    },
    verify: () => collection.verify({ deep: true }),
  };
}
