import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { type BuildOptions, build } from "esbuild";
import { bundleConsole } from "./bundle-console.ts";
import { CLI, DIST, ROOT, run, TOOLS } from "./checkout.ts";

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

/** One file with its libraries, for `sluice serve`. A checkout serves and deploys the source. */
const WORKER: BuildOptions = {
  ...SHARED,
  entryPoints: ["worker/index.ts"],
  splitting: false,
  packages: "bundle",
  conditions: ["workerd", "worker"],
  external: ["cloudflare:*"],
  minify: true,
  keepNames: true,
};

/** Writes dist/: the client for Node and for the web, its types, the command line, the console and the Worker. */
export async function bundle(): Promise<void> {
  const fresh = mkdtempSync(join(tmpdir(), "sluice-build-"));
  try {
    const entryPoints = { index: "client/index.ts", schema: "client/schema.ts" };
    const forNode = { ...entryPoints, node: "client/node/index.ts", cli: "client/cli/main.ts" };
    await Promise.all([
      build({ ...SHARED, platform: "node", outdir: fresh, entryPoints: forNode }),
      build({ ...SHARED, platform: "browser", outdir: join(fresh, "web"), entryPoints }),
      build({ ...WORKER, outfile: join(fresh, "worker.js") }),
      bundleConsole(join(fresh, "console")),
    ]);
    if (run(TOOLS.tsc, ["-p", "tsconfig.types.json", "--outDir", join(fresh, "types")]) !== 0) {
      throw new Error("The type declarations were not written.");
    }
    install(fresh);
  } finally {
    rmSync(fresh, { recursive: true, force: true });
  }
}

/** Touches only files that differ, since a command or a test may be running from dist/. */
function install(fresh: string): void {
  const wanted = new Set(filesIn(fresh));
  for (const path of wanted) {
    const [content, place] = [readFileSync(join(fresh, path)), join(DIST, path)];
    if (existsSync(place) && content.equals(readFileSync(place))) continue;
    mkdirSync(dirname(place), { recursive: true });
    writeFileSync(`${place}.${process.pid}`, content, { mode: place === CLI ? 0o755 : 0o644 });
    renameSync(`${place}.${process.pid}`, place);
  }
  for (const path of filesIn(DIST)) if (!wanted.has(path)) rmSync(join(DIST, path), { force: true });
}

function filesIn(folder: string): string[] {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  return entries.filter((entry) => entry.isFile()).map((file) => relative(folder, join(file.parentPath, file.name)));
}
