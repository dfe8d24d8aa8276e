// The scripts under examples/, run as their headers say.
import { execFile, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { ROOT } from "../../scripts/checkout.ts";
import { clientFor, freshCollection, freshName, PRESIGNED, SERVERS, tempTree, treeOf } from "./harness.ts";

const EXAMPLES = join(ROOT, "examples");
const SIMULATIONS = join(EXAMPLES, "simulations");
/** On a developer's machine a missing program skips its example. CI has them all. */
const has = (program: string) => Boolean(process.env.SLUICE_REQUIRE_TOOLS) || !spawnSync(program, ["--version"]).error;

function run(program: string, [script, ...args]: string[], { url, adminKey } = PRESIGNED) {
  const env = { PATH: process.env.PATH, HOME: process.env.HOME, SLUICE_URL: url, SLUICE_API_KEY: adminKey };
  return promisify(execFile)(program, [join(EXAMPLES, script), ...args], { env });
}

test("every script is run here", () => {
  const scripts = readdirSync(EXAMPLES).filter((name) => !name.startsWith("simulations"));
  expect(scripts).toEqual(["curl.sh", "round-trip.mjs", "upload.py"]);
});

test("round-trip.mjs stores a folder under its own schema, and fetches the same tree", async () => {
  const [project, copy] = [freshName(), tempTree()];
  const { stdout } = await run(process.execPath, ["round-trip.mjs", SIMULATIONS, project, copy]);
  expect(stdout).toContain("simulation_001\n  case.json\n");
  expect(treeOf(copy)).toEqual(treeOf(SIMULATIONS));
  await expect(run(process.execPath, ["round-trip.mjs", tempTree({ stray: "" }), project, copy])).rejects.toMatchObject(
    {
      stderr: "Unexpected item: /stray\n",
    },
  );
});

test.runIf(has("curl"))("curl.sh stores one file, is refused another, and reads a record back", async () => {
  const project = freshName();
  const [, , stored, refused, listing, text, , , record] = (await run("sh", ["curl.sh", project])).stdout.split("\n");
  expect([stored, refused, listing, record].map((line) => JSON.parse(line))).toMatchObject([
    { item_uri: "/day_1.txt", file_size: 4 },
    { code: "gate_refused" },
    { items: [{ name: "day_1.txt" }] },
    { id: "s1", mass: 1.5 },
  ]);
  expect(text).toBe("calm");
});

test.runIf(has("python3")).each(SERVERS)("upload.py is refused or commits whole: $transport", async (server) => {
  const schema = JSON.parse(readFileSync(join(EXAMPLES, "simulations.schema.json"), "utf8"));
  const { project, collection } = await freshCollection(clientFor(server), { schema });
  const upload = (folder: string) => run("python3", ["upload.py", folder, project.name, "runs"], server);
  await expect(upload(tempTree({ stray: "" }))).rejects.toMatchObject({
    stderr: expect.stringContaining("Unexpected item: /stray"),
  });
  expect((await upload(SIMULATIONS)).stdout).toBe("Stored 13 files in version 1.\n");
  const copy = tempTree();
  await collection.download(copy);
  expect(treeOf(copy)).toEqual(treeOf(SIMULATIONS));
});
