// How an installed package is served.
import { cpSync, existsSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Login, loginFile, savedLogin, saveLogin } from "../connection.ts";
import { findRuntime, PACKAGE } from "./runtime.ts";
import type { Host } from "./serve.ts";
import type { Site } from "./server.ts";

const WORKER = "dist/worker.js";
const PARTS = ["wrangler.toml", "migrations", "dist/console", WORKER];

/** Wrangler writes beside its configuration, and a package may be read-only or be upgraded, so a copy is served. */
async function prepare(data: string): Promise<Site> {
  if (!existsSync(join(PACKAGE, WORKER))) {
    throw new Error("This copy of Sluice has no built Worker; install it again, or in a checkout run `npm start`.");
  }
  const runtime = await findRuntime();
  const folder = join(data, "sluice-server");
  rmSync(folder, { recursive: true, force: true });
  for (const part of PARTS) cpSync(join(PACKAGE, part), join(folder, part), { recursive: true });
  return { ...runtime, folder, args: [WORKER, "--no-bundle"] };
}

/** A login for another server is never replaced. */
function signIn(login: Login): boolean {
  try {
    if (existsSync(loginFile()) && savedLogin().api_key !== login.api_key) return false;
    saveLogin(login);
    return true;
  } catch {
    // The server is of use without a saved login, and `sluice login` will name the trouble.
    return false;
  }
}

export const installed: Host = {
  command: process.env.npm_lifecycle_event === "npx" ? "npx sluice" : "sluice",
  dataFolder: (given) => resolve(given || ".sluice/data"),
  prepare,
  signIn,
};
