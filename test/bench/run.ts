// `npm run bench -- [PART…]`: times are medians of three, taken in turns with their peers on one local server.
import { cpus, totalmem } from "node:os";
import { join } from "node:path";
import { bundle } from "../../scripts/bundle.ts";
import { run } from "../../scripts/checkout.ts";
import { costs } from "./costs.ts";
import { check, contents, prevalidation } from "./gate.ts";
import { large } from "./large-file.ts";
import { hugeFile, millionFiles } from "./memory.ts";
import { imports, inserts } from "./records.ts";
import { reads, scale } from "./scale.ts";
import { distant, small } from "./small-files.ts";

/** These measure a process's own memory or bring their own server, so each runs apart. */
const script = (name: string) => () => {
  if (run(join(import.meta.dirname, name), []) !== 0) process.exitCode = 1;
};

const PARTS = {
  small,
  distant,
  large,
  check,
  prevalidation,
  contents,
  scale,
  reads,
  costs,
  "huge-file": hugeFile,
  "million-files": millionFiles,
  inserts,
  imports,
  generate: script("generate.ts"),
  console: script("console.ts"),
  limits: script("limits.ts"),
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`There is no part "${unknown}"; the parts are ${Object.keys(PARTS).join(", ")}.`);
  process.exit(2);
}
await bundle();
console.log(`${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`);
console.log("All storage is Cloudflare's local simulator. Only the ratios say anything about production.");
for (const name of wanted) {
  console.log(`\n${name}`);
  await PARTS[name]();
}
