import { cpSync } from "node:fs";
import { join } from "node:path";
import { build, type Metafile } from "esbuild";
import { ROOT } from "./checkout.ts";

/** Writes the static assets that wrangler.toml serves. What the page imports with `import()` loads on demand. */
export async function bundleConsole(folder: string): Promise<Metafile> {
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: [
      { in: "client/console/main.tsx", out: "console" },
      { in: "client/console/schema/examiner-worker.ts", out: "examiner" },
      { in: "client/console/styles/index.css", out: "console" },
    ],
    outdir: join(folder, "assets"),
    chunkNames: "[name]-[hash]",
    platform: "browser",
    format: "esm",
    target: "es2023",
    bundle: true,
    splitting: true,
    minify: true,
    metafile: true,
    logLevel: "warning",
  });
  cpSync(join(ROOT, "client/console/public"), folder, { recursive: true });
  return metafile;
}
