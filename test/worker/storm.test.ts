// Sixteen writers beside readers and the purge, while calls to storage fail at random.
import { env } from "cloudflare:workers";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { judge } from "../contract/reference-gate.ts";
import { ADMIN, client, newCollection, sha256, useWindowsOf } from "./api.ts";
import { effort, SEED, SOAK } from "./effort.ts";
import { insideInvocation } from "./production-limits.ts";
import { DAY, idOf, purgeAfter } from "./purging.ts";
import { intercepting } from "./storage-calls.ts";

const WRITERS = 16;
const FAULTS = effort(100, 2000);
const FAULT_RATE = 0.04;
const DRAWS = await fc.sample(fc.noBias(fc.nat(999_999)), { seed: SEED, numRuns: effort(5003, 50_021) });
const NODES = [
  {
    pattern: "w\\d+",
    children: [
      { name: "turn", min_occurrence: 1, fields: { turn: { type: "number" } } },
      { pattern: "part\\d", min_occurrence: 2 },
    ],
  },
  { pattern: "seat\\d+", max_occurrence: 3 },
];

/** Contents come round again, so uploads count on blobs that the purge is about to take. */
const folderAt = (writer, turn) => ({
  turn: `{"turn": ${turn}}`,
  [`part${turn % 3}`]: `shared ${turn % 4}`,
  part9: `writer ${writer} turn ${turn % 5}`,
});

class Storm {
  faults = 0;
  changes = 0;
  readings = 0;
  rewrites = 0;
  /** By writer: the last turn that was acknowledged, or -1 while its folder may be in the trash. */
  acknowledged = Array(WRITERS).fill(-1);
  deletes = Array(WRITERS).fill(0);
  /** The head as the purge last saw it, and as it was for each piece of work that is under way. */
  head = 0;
  busy = new Set<{ head: number }>();
  #draws = 0;

  random() {
    return DRAWS[this.#draws++ % DRAWS.length] / 1e6;
  }

  get raging() {
    return this.faults < FAULTS;
  }

  interceptor = async (_, proceed) => {
    const draw = this.random();
    if (!this.raging || !insideInvocation() || draw >= FAULT_RATE) return proceed();
    this.faults++;
    if (draw < FAULT_RATE / 2) await (await proceed())?.body?.cancel?.();
    throw new Error("Network connection lost.");
  };

  async during(work) {
    const mark = { head: this.head };
    this.busy.add(mark);
    await work().finally(() => this.busy.delete(mark));
  }
}

async function write(storm: Storm, runs, writer: number, turn: number) {
  const [path, draw] = [`w${writer}`, storm.random()];
  if (turn > 0 && draw < 0.2) {
    const before = storm.acknowledged[writer];
    storm.acknowledged[writer] = -1;
    storm.deletes[writer]++;
    await runs.restore(await runs.deleteItem(path));
    storm.acknowledged[writer] = before;
  } else if (turn > 0 && draw < 0.4) {
    const { status, issues } = await runs.upload(new MemoryDataSource({ [`seat${writer}`]: "taken" }));
    if (status === "completed") await runs.deleteItem(`seat${writer}`);
    else expect(issues).toMatchObject([{ code: "too_many" }]);
  } else {
    const result = await runs.upload(new MemoryDataSource(folderAt(writer, turn)), { path, mode: "replace" });
    expect(result.errors).toEqual([]);
    storm.acknowledged[writer] = turn;
  }
  storm.changes++;
}

async function read(storm: Storm, runs) {
  const [atLeast, deletes] = [[...storm.acknowledged], [...storm.deletes]];
  const items = await Array.fromAsync(runs.walkItems("/", { page_size: 25, include_dirs: false }), ([item]) => item);
  expect(
    judge(
      items.map(({ item_uri }) => item_uri.slice(1)),
      NODES,
    ).issues,
  ).toEqual([]);
  for (let writer = 0; writer < WRITERS; writer++) {
    const own = items.filter(({ item_uri }) => item_uri.startsWith(`/w${writer}/`));
    const turn = own.find(({ name }) => name === "turn")?.metadata.turn ?? -1;
    if (turn >= 0 || deletes[writer] === storm.deletes[writer]) expect(turn).toBeGreaterThanOrEqual(atLeast[writer]);
    const expected = Object.entries(turn < 0 ? {} : folderAt(writer, turn)).sort();
    expect(own.map(({ name, sha256 }) => [name, sha256])).toEqual(
      await Promise.all(expected.map(async ([name, text]) => [name, await sha256(text)])),
    );
  }
  // Whatever is stored at a path by now, its bytes are there, which the client checks against their hash.
  const any = items[Math.floor(storm.random() * items.length)];
  await any?.text().catch((error) => expect(error.code).toBe("not_found"));
  storm.readings++;
}

/** Makes a month old all that no work under way can still see, as real time would, and runs the cron. */
async function purge(storm: Storm, id: number) {
  storm.head = await env.DB.prepare("SELECT head FROM collections WHERE id = ?").bind(id).first("head");
  const horizon = Math.min(storm.head, ...[...storm.busy].map(({ head }) => head));
  const old = Date.now() - 31 * DAY;
  await env.DB.batch([
    env.DB.prepare("UPDATE revisions SET created_at = ? WHERE collection_id = ? AND revision <= ?").bind(
      old,
      id,
      horizon,
    ),
    env.DB.prepare("UPDATE collections SET unpurged_since = ? WHERE id = ? AND purge_rev < ?").bind(old, id, horizon),
  ]);
  storm.rewrites += (await purgeAfter(0)).packs_rewritten ?? 0;
}

test("no acknowledged file is lost, no partial tree is seen, and no tree breaks its schema", async () => {
  using _ = useWindowsOf(() => 3);
  const { project, runs, contents } = await newCollection(NODES);
  const [storm, id] = [new Storm(), await idOf(runs)];
  const connect = () => client(ADMIN, { retries: 30 }).get(`${project.name}/runs`);
  const repeat = async (work, pause = 0) => {
    const own = await connect();
    for (let turn = 0; turn === 0 || storm.raging; turn++) await work(own, turn).then(() => scheduler.wait(pause));
  };
  const writers = () =>
    storm.acknowledged.map((_, writer) => repeat((own, turn) => storm.during(() => write(storm, own, writer, turn))));
  const readers = () => [1, 2].map(() => repeat((own) => storm.during(() => read(storm, own)), 50));
  await intercepting(storm.interceptor, () =>
    Promise.all([...writers(), ...readers(), repeat(() => purge(storm, id), 200)]),
  );

  await purgeAfter(31);
  const folders = storm.acknowledged.map((turn, writer) =>
    Object.entries(folderAt(writer, turn)).map(([name, text]) => [`w${writer}/${name}`, text]),
  );
  expect(await contents()).toEqual(Object.fromEntries(folders.flat()));
  expect(await runs.refresh()).toMatchObject({ file_count: 3 * WRITERS });
  expect(await runs.verify({ deep: true })).toMatchObject({ ok: true, files_checked: 3 * WRITERS });
  const { faults, changes, readings, rewrites } = storm;
  // The faults fell among real work, and not all at its start.
  expect(changes).toBeGreaterThan(Math.max(WRITERS, FAULTS / 5));
  if (SOAK) console.info(JSON.stringify({ faults, changes, readings, rewrites }));
}, 3_600_000);
