// The gate: offline beside ls-lint, at prevalidation, and with contents to check.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { CLI } from "../../scripts/checkout.ts";
import { inSeconds, isInstalled, medians, padded, RUNS, run, scratch, show, stage, times, writeTree } from "./stage.ts";

const LS_LINT = String.raw`ls:
  .dir: regex:run_\d{5}
  .dat: regex:parameters
  .vtk: regex:output_\d+
`;

export async function check() {
  using folder = scratch();
  const [tree, schema, config] = ["tree", "schema.json", "ls-lint.yml"].map((name) => join(folder.path, name));
  writeTree(tree, 100_000, RUNS.pathOf, () => "");
  writeFileSync(schema, JSON.stringify(RUNS.schema));
  writeFileSync(config, LS_LINT);
  const { sluice, peer } = await medians({
    sluice: () => run(process.execPath, [CLI, "check", tree, "--schema", schema]),
    peer: (await isInstalled("ls-lint")) && (() => run("ls-lint", ["--config", config, "--workdir", tree])),
  });
  show(
    "check 100,000 files on disk",
    inSeconds(sluice) + (peer ? `, ${times(sluice / peer)} ls-lint's ${inSeconds(peer)}` : ""),
  );
}

export async function prevalidateAt({ url, apiKey }, address: string, count: number) {
  const call = async (route, body?) => {
    const init = {
      method: body ? "POST" : "GET",
      body: JSON.stringify(body),
      headers: { Authorization: `Bearer ${apiKey}` },
    };
    return (await fetch(`${url}/api/${route}`, init)).json();
  };
  const page = (first) => {
    const paths = Array.from({ length: 10_000 }, (_, n) => RUNS.pathOf(first + n)).sort();
    return { first, entries: paths.map((path) => ({ path, size: 4096 })), last: first + 10_000 === count };
  };
  let status = await call(`projects/bench/collections/${address}/uploads`, { manifest: page(0) });
  for (let first = 10_000; first < count; first += 10_000)
    status = await call(`uploads/${status.id}/manifest`, page(first));
  while (status.state === "checking") status = await call(`uploads/${status.id}`);
  assert.equal(status.state, "accepted");
}

export async function prevalidation() {
  await using on = await stage();
  await on.project.createCollection("runs", { schema: RUNS.schema });
  const { few, many } = await medians({
    few: () => prevalidateAt(on, "runs", 100_000),
    many: () => prevalidateAt(on, "runs", 1_000_000),
  });
  show("prevalidate 1,000,000 paths", `${inSeconds(many)}, ${times(many / few)} the ${inSeconds(few)} of 100,000`);
}

export async function contents() {
  await using on = await stage();
  const pathOf = (n) => `run_${padded(n >> 1)}/${n % 2 ? "output.vtk" : "case.json"}`;
  writeTree(on.at("in"), 20_000, pathOf, (n) =>
    n % 2 ? `${n}`.padEnd(4096) : JSON.stringify({ reynolds: n, solver: "pimple", mesh: { cells: n } }),
  );
  const fields = {
    reynolds: { type: "number", required: true, min: 0 },
    solver: { type: "string", pattern: "^[a-z]+$" },
    mesh: { type: "object", properties: { cells: { type: "number" } } },
  };
  const uploading = (name, rules) => async (round) => {
    const children = [{ name: "case.json", min_occurrence: 1, ...rules }, { name: "output.vtk" }];
    await on.project.createCollection(name + round, { schema: { pattern: "run_\\d+", children } });
    await on.cli(["upload", on.at("in"), `bench/${name}${round}`]);
  };
  const { plain, checked } = await medians({
    plain: uploading("plain", {}),
    checked: uploading("checked", { fields }),
  });
  show(
    "upload 10,000 runs, each with a checked file",
    `${inSeconds(checked)}, ${times(checked / plain)} the ${inSeconds(plain)} without fields`,
  );
}
