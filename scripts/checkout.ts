// Where things are in the checkout, and how its tools are run.
import { type SpawnSyncOptions, spawnSync } from "node:child_process";
import { join } from "node:path";
import { OFFLINE, PACKAGE } from "../client/cli/serve/runtime.ts";

export { OFFLINE };
export const ROOT = PACKAGE;
export const DIST = join(ROOT, "dist");
export const CLI = join(DIST, "cli.js");
/** The built console. Wrangler refuses to start if this folder is not there. */
export const CONSOLE = join(DIST, "console");
/** Local data and secrets. Git ignores the default. */
export const LOCAL = process.env.SLUICE_LOCAL_DIR || join(ROOT, ".sluice");
/** The login for the local server that was started last. */
export const LOCAL_LOGIN = join(LOCAL, "login.json");

/** Scripts for Node, so that running them needs no shell on any system. */
export const TOOLS = {
  biome: join(ROOT, "node_modules/@biomejs/biome/bin/biome"),
  tsc: join(ROOT, "node_modules/typescript/bin/tsc"),
  vitest: join(ROOT, "node_modules/vitest/vitest.mjs"),
  wrangler: join(ROOT, "node_modules/wrangler/wrangler-dist/cli.js"),
};

/** Runs a script to its end, and gives its exit code. */
export function run(script: string, args: string[], options: SpawnSyncOptions = {}): number {
  const env = { ...process.env, ...OFFLINE, ...options.env };
  return spawnSync(process.execPath, [script, ...args], { cwd: ROOT, stdio: "inherit", ...options, env }).status ?? 1;
}
