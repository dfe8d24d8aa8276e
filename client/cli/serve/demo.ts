// Shows the main job on the example folder: a copy with two mistakes is refused, and the right one is stored.
import { cpSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Sluice } from "../../index.ts";
import { LocalDataSource } from "../../node/index.ts";
import { readSchema } from "../../schema.ts";
import { print } from "../output.ts";
import { uploadLines } from "../summaries.ts";
import { PACKAGE } from "./runtime.ts";

const EXAMPLE = join(PACKAGE, "examples/simulations");

export async function showDemo(sluice: Sluice): Promise<void> {
  const schema = readSchema(readFileSync(`${EXAMPLE}.schema.json`));
  const project = await sluice.createProject("demo", { existOk: true });
  const runs = await project.createCollection("runs", { schema, existOk: true });
  print("", "Created demo/runs with the schema in examples/simulations.schema.json.");
  const broken = mkdtempSync(join(tmpdir(), "sluice-demo-"));
  try {
    cpSync(EXAMPLE, broken, { recursive: true });
    renameSync(join(broken, "simulation_002/parameters.dat"), join(broken, "simulation_002/paramters.dat"));
    renameSync(join(broken, "simulation_003"), join(broken, "simulation_3"));
    print("", "Uploading a copy of examples/simulations with two slips of the finger:");
    print(...uploadLines(await runs.upload(new LocalDataSource(broken))));
  } finally {
    rmSync(broken, { recursive: true, force: true });
  }
  print("", "Uploading it mended:");
  print(...uploadLines(await runs.upload(new LocalDataSource(EXAMPLE), { message: "The example runs" })));
}
