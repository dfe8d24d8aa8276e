// What `npm pack` takes from the build that `npm test` has made, laid out as an install of it would be.
import { execFileSync, execSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { ROOT } from "../../scripts/checkout.ts";
import { tempTree } from "./trees.ts";

const PACK = "npm pack --dry-run --json --ignore-scripts --offline --no-update-notifier";
const [packed] = Object.values(JSON.parse(execSync(PACK, { cwd: ROOT, encoding: "utf8" })));
const paths: string[] = packed.files.map(({ path }) => path);

/** A project with the packed files, their stated dependencies and `more`. */
function install(more: string[] = []) {
  const project = tempTree({ "package.json": "{}" });
  const home = join(project, "node_modules", manifest.name);
  for (const path of paths) cpSync(join(ROOT, path), join(home, path));
  for (const name of [...Object.keys(manifest.dependencies), ...more]) {
    const place = join(project, "node_modules", name);
    mkdirSync(dirname(place), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", name), place, "junction");
  }
  const env = { ...process.env, SLUICE_CONFIG: join(project, "login.json"), SLUICE_URL: "", SLUICE_API_KEY: "" };
  return { home, cli: join(home, manifest.bin.sluice), options: { cwd: project, env, encoding: "utf8" } as const };
}

test("the package is small, and holds each entry with its types, the command and all that is served", () => {
  const entries = Object.values(manifest.exports).flatMap((to) => (typeof to === "string" ? to : Object.values(to)));
  const migrations = readdirSync(join(ROOT, "migrations")).filter((name) => name.endsWith(".sql"));
  const wanted = [
    ...entries.map((path) => path.slice(2)),
    ...migrations.map((name) => `migrations/${name}`),
    ...[manifest.bin.sluice, "dist/worker.js", "dist/console/index.html", "dist/console/_headers", "wrangler.toml"],
  ];
  expect(wanted.filter((path) => !paths.includes(path))).toEqual([]);
  expect(paths.filter((path) => /^(?:test|scripts|worker)\/|(?:^|\/)\./.test(path))).toEqual([]);
  expect(packed.size).toBeLessThan(1_000_000);
});

test("each entry loads with the stated dependencies alone", () => {
  const script = `
    import { Sluice } from "sluice-store";
    import { LocalDataSource } from "sluice-store/node";
    import { checkTree } from "sluice-store/schema";
    console.log(typeof Sluice, typeof LocalDataSource, typeof checkTree);`;
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", script], install().options);
  expect(printed).toBe("function function function\n");
});

test("sluice serve runs the built Worker and the console, and leaves the package as it was", async () => {
  // With wrangler beside it, it has nothing to fetch.
  const { home, cli, options } = install(["wrangler"]);
  const before = readdirSync(home, { recursive: true });
  const server = spawn(process.execPath, [cli, "serve", "--port", "0"], options);
  const ended = once(server, "close");
  onTestFinished(() => void server.kill());
  let printed = "";
  await new Promise((resolve, reject) => {
    for (const output of [server.stdout, server.stderr]) {
      output.on("data", (text) => {
        printed += text;
        if (printed.includes("sluice ls demo/runs")) resolve(null);
      });
    }
    ended.then(() => reject(new Error(printed)));
  });
  expect(printed).toMatch(/Refused: nothing was stored.*Uploaded \d+ files/s);
  const page = await fetch(/running at (\S+)/.exec(printed)[1]);
  expect(await page.text()).toBe(readFileSync(join(home, "dist/console/index.html"), "utf8"));
  expect(execFileSync(process.execPath, [cli, "cat", "demo/runs/README.md"], options)).toBe(
    readFileSync(join(ROOT, "examples/simulations/README.md"), "utf8"),
  );
  server.kill();
  await ended;
  expect(readdirSync(home, { recursive: true })).toEqual(before);
});

test("a runtime that cannot be fetched gets one sentence", () => {
  const { cli, options } = install();
  const cutOff = { npm_config_offline: "true", npm_config_cache: tempTree(), npm_config_update_notifier: "false" };
  const refusals = [cutOff, { PATH: tempTree() }].map((more) => {
    const env = { ...options.env, NODE_PATH: "", ...more };
    const { status, stderr } = spawnSync(process.execPath, [cli, "serve", "--port", "0"], { ...options, env });
    return [status, stderr.replace(/^Fetching .*\n/, "")];
  });
  expect(refusals).toEqual([
    [1, expect.stringMatching(/^sluice: npm could not fetch the runtime \(ENOTCACHED\); .*\.\n$/)],
    [1, expect.stringMatching(/^sluice: npm is needed .*\.\n$/)],
  ]);
});
