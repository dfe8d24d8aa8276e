// Files of 4 KiB: Sluice's command line beside rclone and beside the bare storage calls.
import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import pLimit from "p-limit";
import { LOCAL_S3 } from "../../scripts/local-server.ts";
import { distantProxy } from "./distance.ts";
import { inSeconds, isInstalled, medians, RUNS, run, show, stage, times, writeTree } from "./stage.ts";

const FILES = 20_000;
const PER_PACK = 2000;

function rcloneAt(origin) {
  const remote = { TYPE: "s3", PROVIDER: "Other", REGION: "auto", NO_CHECK_BUCKET: "true" };
  const access = { ACCESS_KEY_ID: LOCAL_S3.R2_ACCESS_KEY_ID, SECRET_ACCESS_KEY: LOCAL_S3.R2_SECRET_ACCESS_KEY };
  const settings = Object.entries({ ...remote, ...access, ENDPOINT: origin + dirname(LOCAL_S3.R2_S3_URL) });
  const env = {
    PATH: process.env.PATH,
    ...Object.fromEntries(settings.map(([name, value]) => [`RCLONE_CONFIG_LOCAL_${name}`, value])),
  };
  const copy = (...args) => run("rclone", ["copy", "--config", "", "--transfers", "32", ...args], { env });
  return {
    up: (folder, key) => copy("--s3-no-head", "--no-check-dest", folder, `local:sluice/${key}`),
    down: (key, folder) => copy("--fast-list", "--use-server-modtime", `local:sluice/${key}`, folder),
  };
}

function bareCalls({ s3, bare }, paths) {
  const packs = Array.from({ length: paths.length / PER_PACK }, (_, n) =>
    paths.slice(n * PER_PACK, (n + 1) * PER_PACK),
  );
  return {
    up: (folder, key) =>
      pLimit(4).map(packs, async (pack, n) => {
        const files = pack.map((path) => readFileSync(join(folder, path)));
        await s3("PUT", `${key}/${n}`, Buffer.concat(files));
        await bare(
          "rows",
          pack.map((path, at) => [path, hash("sha256", files[at])]),
        );
      }),
    down: (key, folder) =>
      pLimit(4).map(packs, async (pack, n) => {
        const bytes = Buffer.from(await (await s3("GET", `${key}/${n}`)).arrayBuffer());
        for (const [at, path] of pack.entries()) {
          const file = bytes.subarray(at * 4096, (at + 1) * 4096);
          if (at % 100 === 0) mkdirSync(dirname(join(folder, path)), { recursive: true });
          hash("sha256", file);
          writeFileSync(join(folder, path), file);
        }
      }),
  };
}

async function compare(on, origin, paths) {
  const { at, cli, project } = on;
  const rclone = (await isInstalled("rclone")) && rcloneAt(origin);
  const bare = origin === on.url && bareCalls(on, paths);
  for (const round of [0, 1, 2]) await project.createCollection(`${round}`, { schema: RUNS.schema });
  const upload = async (round) =>
    JSON.parse((await cli(["upload", at("in"), `bench/${round}`, "--json"], { origin })).stdout);
  const up = await medians({
    sluice: async (round) => assert.equal((await upload(round)).bytes_sent, FILES * 4096),
    again: async (round) => assert.equal((await upload(round)).bytes_sent, 0),
    bare: bare && ((round) => bare.up(at("in"), `bare${round}`)),
    rclone: rclone && ((round) => rclone.up(at("in"), `rclone${round}`)),
  });
  const down = await medians({
    sluice: (round) => cli(["download", `bench/${round}`, at("sluice", round)], { origin }),
    bare: bare && ((round) => bare.down(`bare${round}`, at("bare", round))),
    rclone: rclone && ((round) => rclone.down(`rclone${round}`, at("rclone", round))),
  });
  for (const side of rclone ? ["sluice", "rclone"] : ["sluice"]) {
    for (const path of paths) assert.deepEqual(readFileSync(at(side, 2, path)), readFileSync(at("in", path)));
  }
  for (const [work, { sluice, ...others }] of Object.entries({ upload: up, download: down })) {
    const speed = (time) => (others.rclone ? `, ${times(others.rclone / time)} rclone's speed` : "");
    show(`${work} ${FILES} files`, inSeconds(sluice) + speed(sluice));
    if (bare) show("  bare storage calls", inSeconds(others.bare) + speed(others.bare));
    if (rclone) show("  rclone", inSeconds(others.rclone));
  }
  show(
    "upload them again, unchanged",
    `${inSeconds(up.again)}, ${times(up.again / up.sluice)} the first; 0 file bytes`,
  );
}

export async function small() {
  await using on = await stage();
  await compare(on, on.url, writeTree(on.at("in"), FILES, RUNS.pathOf));
}

export async function distant() {
  await using on = await stage();
  await using proxy = await distantProxy(on.url);
  await compare(on, proxy.url, writeTree(on.at("in"), FILES, RUNS.pathOf));
  await on.project.createCollection("trips", { schema: RUNS.schema });
  const commands = {
    "the upload": ["upload", on.at("in"), "bench/trips"],
    "the download": ["download", "bench/trips", on.at("trips")],
    "a listing of one folder": ["ls", "bench/trips/run_00001"],
    "a read of one file": ["cat", "bench/trips/run_00001/parameters.dat"],
  };
  for (const [work, args] of Object.entries(commands)) {
    const { requests, inSequence } = await proxy.counting(() => on.cli(args, { origin: proxy.url }));
    show(`round trips of ${work}`, `${inSequence} in sequence, of ${requests}`);
  }
}
