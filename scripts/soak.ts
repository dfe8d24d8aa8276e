// The tests of faults, kills and limits, at length. `--seed N` repeats a run's choices; other arguments pick files.
import { randomInt } from "node:crypto";
import { parseArgs } from "node:util";
import { bundle } from "./bundle.ts";
import { run, TOOLS } from "./checkout.ts";

const IN_WORKERD = ["faults", "storm", "fuzz", "limits", "uploads", "history", "purge"];
const FILES = [...IN_WORKERD.map((name) => `worker/${name}`), "e2e/proxy", "e2e/kills"];

function refuse(problem: string): never {
  console.error(`${problem}; write npm run soak -- [--seed N] [${FILES.join(" | ")}]…`);
  process.exit(2);
}

function readArguments(): { seed: string; files: string[] } {
  const { values, positionals } = parseArgs({ options: { seed: { type: "string" } }, allowPositionals: true });
  const { seed = `${randomInt(1e9)}` } = values;
  if (!/^\d{1,9}$/.test(seed)) refuse("The seed is not a whole number of up to 9 digits");
  const unknown = positionals.find((name) => !FILES.includes(name));
  if (unknown !== undefined) refuse(`There is no soak named ${JSON.stringify(unknown)}`);
  return { seed, files: positionals.length > 0 ? positionals : FILES };
}

const { seed, files } = await Promise.resolve()
  .then(readArguments)
  .catch(() => refuse("An option is unknown or has no value"));
console.log(`Soak with seed ${seed}`);
await bundle();
const paths = files.map((name) => `test/${name}.test.ts`);
const options = ["--config", "test/soak.config.ts", "--root", ".", "--no-file-parallelism", "--reporter", "verbose"];
process.exitCode = run(TOOLS.vitest, ["run", ...options, ...paths], { env: { ...process.env, VITE_SEED: seed } });
console.log(`The soak ${process.exitCode === 0 ? "passed" : "failed"}; repeat it with npm run soak -- --seed ${seed}`);
