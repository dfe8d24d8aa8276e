import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";

test("a page loads at most 12 kB, gzipped, with every export of sluice-store", async () => {
  const { outputFiles, metafile } = await build({
    absWorkingDir: fileURLToPath(new URL("../..", import.meta.url)),
    entryPoints: ["client/index.ts"],
    platform: "browser",
    format: "esm",
    target: "es2023",
    bundle: true,
    minify: true,
    splitting: true,
    metafile: true,
    write: false,
    outdir: "out",
  });
  // What is imported on demand (the uploader, streaming hashes, .sluiceignore rules) is not counted.
  const loaded = new Set(["out/index.js"]);
  for (const output of loaded) {
    for (const { kind, path } of metafile.outputs[output].imports) if (kind === "import-statement") loaded.add(path);
  }
  const sizes = [...loaded].map(
    (name) => gzipSync(outputFiles.find(({ path }) => path.endsWith(name)).contents).length,
  );
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThanOrEqual(12_000);
});
