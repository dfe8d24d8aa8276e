// Small jobs in a large collection, and many small reads at once.
import assert from "node:assert/strict";
import { MemoryDataSource, Sluice } from "../../client/index.ts";
import { inSeconds, median, medians, RUNS, seconds, show, stage, times } from "./stage.ts";

const ADDS = 10;
const CLIENTS = 32;
const READS = 3000;

async function filled(project, count) {
  const collection = await project.createCollection(`${count}`, { schema: RUNS.schema });
  await collection.upload(new MemoryDataSource(Array.from({ length: count }, (_, n) => [RUNS.pathOf(n), `${n}`])));
  return collection;
}

export async function scale() {
  await using on = await stage();
  const [few, before] = [await filled(on.project, 1000), await on.bare("size")];
  const many = await filled(on.project, 100_000);
  show("D1 storage for each file", `${(((await on.bare("size")) - before) / 100_000).toFixed(0)} bytes`);
  let added = 100;
  const add = (collection) =>
    collection.upload(new MemoryDataSource({ [`run_00003/output_${++added}.vtk`]: `new ${added}` }));
  const adding = (collection) => async () => {
    for (let n = 0; n < ADDS; n++) assert.equal((await add(collection)).files_uploaded, 1);
  };
  const taken = await medians({ few: adding(few), many: adding(many) });
  show(
    "add one file to 100,000",
    `${inSeconds(taken.many / ADDS)}, ${times(taken.many / taken.few)} the time for 1,000`,
  );

  let [requests, items] = [0, 0];
  const counted = await new Sluice({ url: on.url, apiKey: on.apiKey, onRequest: () => void requests++ }).get(
    "bench/100000",
  );
  const walk = await seconds(async () => {
    for await (const _ of counted.walkItems()) items++;
  });
  show(`walk ${items} items`, `${inSeconds(walk)}, ${requests} requests with the sign-in`);

  await on.bare("cost");
  const rowsRead = [];
  for (const collection of [few, many]) rowsRead.push((await add(collection).then(() => on.bare("cost"))).rowsRead);
  show("rows read to add one file", `${rowsRead[1]} for 100,000, ${rowsRead[0]} for 1,000`);
}

export async function reads() {
  await using on = await stage();
  await filled(on.project, 10_000);
  const records = await on.sluice.records("samples").create();
  await records.insertMany(Array.from({ length: 10_000 }, (_, n) => ({ id: `${n}`, mass: n })));
  const { key } = await on.sluice.keys.create({ label: "reader", role: "read" });
  const routes = {
    "a bare Worker with one D1 query": () => "bare/query",
    "an item": (n) => `projects/bench/collections/10000/item?path=${RUNS.pathOf(n)}`,
    "a record": (n) => `find/samples/${n}`,
  };
  const rounds = Object.keys(routes).map(() => []);
  for (let round = 0; round < 3; round++) {
    for (const [at, routeOf] of Object.values(routes).entries()) {
      const waits = [];
      let next = 0;
      const read = async () => {
        const reply = await fetch(`${on.url}/api/${routeOf(next++)}`, { headers: { Authorization: `Bearer ${key}` } });
        assert.ok((await reply.json()) && reply.ok);
      };
      const client = async () => {
        while (next < READS) waits.push(1000 * (await seconds(read)));
      };
      const time = await seconds(() => Promise.all(Array.from({ length: CLIENTS }, client)));
      waits.sort((a, b) => a - b);
      rounds[at].push([READS / time, waits[READS / 2], waits[READS * 0.99]]);
    }
  }
  for (const [at, name] of Object.keys(routes).entries()) {
    const [rate, p50, p99] = [0, 1, 2].map((figure) => median(rounds[at].map((round) => round[figure])).toFixed(0));
    show(`read ${name}`, `${rate} a second, p50 ${p50} ms, p99 ${p99} ms`);
  }
}
