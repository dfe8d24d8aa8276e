// Runs `npm ci` when node_modules is missing or stale. It is plain JavaScript because it runs on the
// machine's own Node, before the newer one that the other scripts use is installed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";

const STAMP = "node_modules/.sluice-installed";
const NPM_RECORD = "node_modules/.package-lock.json";

/** @returns {boolean} */
function isCurrent() {
  if (!existsSync(NPM_RECORD) || !existsSync("node_modules/wrangler")) return false;
  if (existsSync(STAMP) && readFileSync(STAMP, "utf8") === lockHash()) return true;
  return statSync(NPM_RECORD).mtimeMs >= statSync("package-lock.json").mtimeMs;
}

/** @returns {string} */
function lockHash() {
  return createHash("sha256").update(readFileSync("package-lock.json")).digest("hex");
}

if (!isCurrent()) {
  console.error("Installing dependencies…");
  const npm = [process.env.npm_execpath ?? "", "ci", "--include=dev", "--no-audit", "--no-fund", "--loglevel=error"];
  const { status } = spawnSync(process.env.npm_node_execpath ?? process.execPath, npm, { stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}
writeFileSync(STAMP, lockHash());
