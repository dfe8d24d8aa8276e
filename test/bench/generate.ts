// Times schema generation on synthetic trees.
// Each figure comes from a process of its own, so its peak memory includes Node and the list of paths.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { fileURLToPath } from "node:url";
import { checkTree, generateSchema, type SchemaNode } from "../../client/schema.ts";

const padded = (count: number, width: number): string => String(count).padStart(width, "0");
const hex = (seed: number): string => createHash("md5").update(String(seed)).digest("hex");
const word = (seed: number): string =>
  (Math.imul(seed + 1, 2654435761) >>> 0).toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[Number(digit)] as string);

const FIXED = ["parameters.dat", "metadata.json", "log.txt", "mesh/points", "mesh/faces"];

/** Each gives the path of a tree's nth file. */
const TREES: Record<string, (at: number) => string> = {
  "runs of 50 files": (at) => `run_${padded(Math.floor(at / 50), 5)}/${FIXED[at % 50] ?? `output_${at % 50}.vtk`}`,
  "one numbered folder": (at) => `frames/cam${at % 4}_frame_${padded(at, 7)}.png`,
  "hashed folders of 2": (at) => `${hex(at >> 1)}/${at % 2 ? "meta.yaml" : `${hex(at)}.bin`}`,
  "one free-text folder": (at) => `texts/${word(at)} ${word(at % 977)}.txt`,
  "word folders of 5": (at) => `${word(Math.floor(at / 5))}/${FIXED[at % 5]}`,
  "deep, mixed names": (at) =>
    `${word(at % 7)}/site-${at % 31}/${2000 + (at % 23)}/${word(at % 101)}_${at}_${(at % 400) / 8}.${at % 3 ? "csv" : "json"}`,
};

const countNodes = (nodes: SchemaNode[]): number =>
  nodes.reduce((sum, node) => sum + 1 + countNodes(node.children ?? []), 0);

function measure(tree: string, size: number): void {
  const paths = Array.from({ length: size }, (_, at) => TREES[tree]?.(at) as string);
  const [start, cpuBefore] = [performance.now(), process.cpuUsage()];
  const schema = generateSchema(paths, { default_required: true });
  const [wall, cpu] = [(performance.now() - start) / 1000, process.cpuUsage(cpuBefore)];
  const figures = [
    `${size.toLocaleString("en-US")} paths`,
    `${wall.toFixed(2)} s`,
    `${((cpu.user + cpu.system) / 1e6).toFixed(2)} s CPU`,
    `${Math.round(process.resourceUsage().maxRSS / 1024)} MB`,
    `${countNodes(schema)} nodes`,
  ];
  if (!checkTree(paths, schema).ok) throw new Error(`The tree "${tree}" fails its own schema.`);
  console.log(tree.padEnd(22) + figures.map((figure) => figure.padStart(16)).join(""));
}

const given = process.argv.slice(2);
if (given[0] === "--one") measure(given[1] as string, Number(given[2]));
else {
  for (const tree of Object.keys(TREES)) {
    for (const size of given.length > 0 ? given : ["100000", "1000000"]) {
      execFileSync(process.execPath, [fileURLToPath(import.meta.url), "--one", tree, size], { stdio: "inherit" });
    }
  }
}
