// SIGKILL for the real command and the real server, at points that the proxy counts off.
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { MiB } from "../../contract/limits.ts";
import { LARGE_FILE_BYTES, partCount, partSize, SMALL_FILE_BYTES } from "../../contract/storage.ts";
import { effort, SEED, SOAK } from "../worker/effort.ts";
import { cli, clientFor, freshCollection, noise, SERVERS, sha256, startCli, tempTree, treeOf } from "./harness.ts";
import { startCrowd } from "./kills-crowd.ts";
import { killableServer } from "./kills-server.ts";
import { dice, FaultyProxy, type Passage } from "./proxy.ts";

const timeout = effort(300_000, 1_800_000);
const RATE = effort(0, 0.08);
/** Enough rows that a commit writes them in several steps. */
const SMALL_FILES = effort(20, 1200);
/** The requests of an upload that a kill can meet. */
const STEPS = [/uploads$/, /claims$/, /\/uploads\/.*objects$/, /^\/(?:cdn-cgi|api\/objects)/, /complete$/, /commit$/];
const STAGES = ["arrived", "forwarded", "answered"];

function filesAt(round: number) {
  const small = Array.from({ length: SMALL_FILES }, (_, n) => [`run_${n % 7}/${n + round}`, `${round} ${n}`]);
  return { ...Object.fromEntries(small), single: noise(SMALL_FILE_BYTES + 1, round) };
}

async function storedTree(server, address) {
  const items = (await clientFor(server).get(address)).walkItems("/", { page_size: 10_000 });
  const line = ([item]) => item.item_uri.slice(1) + (item.is_folder ? "" : ` ${item.sha256}`);
  return (await Array.fromAsync(items, line)).sort();
}

/** Kills the command at the first passage that `isPoint` picks. Nothing of it gets through from then on. */
async function killCommand(server, proxy: FaultyProxy, args: string[], isPoint: (passage: Passage) => boolean) {
  const { child, result } = startCli(args, { server: { ...server, url: proxy.url } });
  proxy.watch = (passage) => !(child.killed || (isPoint(passage) && child.kill("SIGKILL")));
  const { code, stderr } = await result;
  expect(code, stderr).toBeNull();
}

/**
 * Kills the server at that passage, or `late` passages of the crowd after it, which is in the middle of its work.
 * The command lives on, and is held back until `inspect` has seen what the new server found.
 */
async function killServer(server, [proxy, crowdProxy]: FaultyProxy[], args, { isPoint, late, inspect }) {
  const { promise: killed, resolve } = Promise.withResolvers();
  let [reached, left] = [false, late];
  const kill = () => {
    proxy.watch = () => inspected;
    crowdProxy.watch = () => {};
    server.killAndRestart();
    resolve();
    return false;
  };
  const inspected = killed.then(server.up).then(inspect);
  proxy.watch = (passage) => {
    if (reached) return passage.stage === "answered" ? kill() : undefined;
    reached = isPoint(passage);
    return reached && left === 0 ? kill() : undefined;
  };
  crowdProxy.watch = () => void (reached && --left === 0 && kill());
  const [result] = await Promise.all([cli(args, { server: { ...server, url: proxy.url } }), inspected]);
  return result;
}

const victims = effort(["client", "server"], Array(4).fill(["client", "server", "client"]).flat());

test.each(effort(["presigned"], ["presigned", "worker"]))(
  "after any kill the tree is the old one or the new one, and the same command finishes: %s",
  { timeout },
  async (transport) => {
    const server = await killableServer(transport);
    const roll = dice(`${SEED} ${transport}`);
    using crowdProxy = await new FaultyProxy(server, { seed: SEED, rate: RATE }).start();
    const crowd = SOAK ? await startCrowd(server, crowdProxy, 16) : undefined;
    const { address } = await freshCollection(clientFor(server));
    const seen = { old: 0, new: 0, faults: 0 };
    let before: string[] = [];

    for (const [round, victim] of victims.entries()) {
      using proxy = await new FaultyProxy(server, { seed: `${SEED} ${round}`, rate: RATE }).start();
      const folder = tempTree(filesAt(round));
      const [args, after] = [["upload", folder, address, "--replace"], treeOf(folder)];
      // Half of the kills meet the commit, and those of the server once it has the request.
      const step = roll(2) ? STEPS.at(-1) : STEPS[roll(STEPS.length)];
      const stage = victim === "server" ? STAGES[1 + roll(2)] : STAGES[roll(3)];
      const isPoint = (passage) => step.test(passage.path) && passage.stage === stage;
      const inspect = async () => {
        const tree = await storedTree(server, address);
        const isNew = `${tree}` === `${after}`;
        expect(tree, `round ${round}: the ${victim} was killed at ${step}, ${stage}`).toEqual(isNew ? after : before);
        if (stage === "answered" && step === STEPS.at(-1) && !SOAK) expect(isNew).toBe(true);
        seen[isNew ? "new" : "old"]++;
        expect(await (await clientFor(server).get(address)).verify({ deep: true })).toMatchObject({ ok: true });
        if (crowd && victim === "server") expect(await crowd.verify()).toMatchObject({ ok: true });
      };
      let result: { code: unknown; stderr?: string } = { code: null };
      if (victim === "client") await killCommand(server, proxy, args, isPoint).then(inspect);
      else {
        const late = crowd && stage === "forwarded" ? roll(8) : 0;
        result = await killServer(server, [proxy, crowdProxy], args, { isPoint, late, inspect });
      }
      proxy.watch = () => {};
      if (result.code !== 0) result = await cli(args, { server: { ...server, url: proxy.url } });
      expect(result.code, result.stderr).toBe(0);
      expect(await storedTree(server, address)).toEqual(after);
      before = after;
      seen.faults += proxy.total;
    }

    await crowd?.finish();
    expect(await cli(["verify", address, "--deep"], { server })).toMatchObject({ code: 0 });
    const kills = Object.entries(Object.groupBy(victims, String)).map(([who, all]) => [`${who} kills`, all.length]);
    const figures = { ...Object.fromEntries(kills), ...seen, faults: seen.faults + crowdProxy.total, ...crowd?.counts };
    if (SOAK) console.log(`kills, ${transport}: ${JSON.stringify(figures)}`);

    await fetch(`${server.url}/api/planted-breach`);
    await vi.waitFor(() => expect(server.breaches).toEqual(["2000001 bytes in a D1 value"]), timeout);
    server.breaches.pop();
  },
);

test.each(effort([SERVERS[1]], SERVERS))(
  "an upload killed inside a large file sends again only the parts that were in flight or unsent: $transport",
  { timeout },
  async (server) => {
    const size = effort(LARGE_FILE_BYTES + 1, 400 * MiB);
    const [folder, all] = [tempTree(), []];
    for (let left = size; left > 0; left -= partSize(size)) {
      const part = noise(Math.min(left, partSize(size)), left);
      appendFileSync(join(folder, "large"), part);
      all.push(sha256(part));
    }
    const { collection, address } = await freshCollection(clientFor(server));
    const args = ["upload", folder, address, "--json"];

    using first = await new FaultyProxy(server, { seed: SEED }).start();
    const [begun, reported, acknowledged] = [new Set(), new Set(), new Set()];
    await killCommand(server, first, args, ({ channel, path, body, stage }) => {
      if (channel === "up" && stage === "arrived") begun.add(sha256(body));
      for (const { number } of (path.endsWith("/parts") && JSON.parse(body).done) || []) {
        (stage === "answered" ? acknowledged : reported).add(all[number - 1]);
      }
      return acknowledged.size >= Math.ceil(partCount(size) / 2);
    });
    expect(await collection.listItems()).toEqual([]);

    using second = await new FaultyProxy(server, { seed: SEED }).start();
    const sent = [];
    second.watch = ({ channel, body, stage }) =>
      void (channel === "up" && stage === "arrived" && sent.push(sha256(body)));
    const result = await cli(args, { server: { ...server, url: second.url } });
    expect(result.code, result.stderr).toBe(0);
    // A part whose report was under way at the kill may or may not have counted.
    expect(sent.filter((part) => !reported.has(part)).sort()).toEqual(all.filter((part) => !reported.has(part)).sort());
    expect(sent.filter((part) => acknowledged.has(part))).toEqual([]);
    expect(await storedTree(server, address)).toEqual(treeOf(folder));
    expect(await collection.verify({ deep: true })).toMatchObject({ ok: true, bytes_hashed: size });
    const twice = sent.filter((part) => begun.has(part)).length;
    const figures = { parts: all.length, acknowledged: acknowledged.size, sent_after: sent.length, sent_twice: twice };
    if (SOAK) console.log(`resume of ${size / MiB} MiB, ${server.transport}: ${JSON.stringify(figures)}`);
  },
);
