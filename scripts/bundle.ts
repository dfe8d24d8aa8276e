import { chmodSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type BuildOptions, build } from "esbuild";
import { CLI, ROOT, run, TOOLS } from "./checkout.ts";

const SHARED: BuildOptions = {
  absWorkingDir: ROOT,
  bundle: true,
  splitting: true,
  format: "esm",
  packages: "external",
  chunkNames: "chunks/[name]-[hash]",
  target: "es2023",
  logLevel: "warning",
};

/** Writes dist/: the client for Node and for the web, its types, and the command line. */
export async function bundle(): Promise<void> {
  rmSync(join(ROOT, "dist"), { recursive: true, force: true });
  const entryPoints = { index: "client/index.ts", schema: "client/schema.ts" };
  const forNode = { ...entryPoints, node: "client/node/index.ts", cli: "client/cli/main.ts" };
  await Promise.all([
    build({ ...SHARED, platform: "node", outdir: "dist", entryPoints: forNode }),
    build({ ...SHARED, platform: "browser", outdir: "dist/web", entryPoints }),
  ]);
  chmodSync(CLI, 0o755);
  if (run(TOOLS.tsc, ["-p", "tsconfig.types.json"]) !== 0) throw new Error("The type declarations were not written.");
}
