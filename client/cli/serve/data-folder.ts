// The folder in which a local server keeps everything.
import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { IGNORE_FILE } from "../../../contract/junk.ts";
import { quote } from "../../../contract/wording.ts";
import { diskError } from "../../node/disk-errors.ts";
import { isRunning } from "../../node/processes.ts";
import { isHealthy } from "./server.ts";

const IN_USE = "served-by";

function textOf(file: string): string {
  return existsSync(file) ? readFileSync(file, "utf8").trim() : "";
}

/** Two servers on one folder would each have a writer for the same collection, so the second is refused. */
export async function openDataFolder(data: string): Promise<void> {
  try {
    // It may be made inside a repository or a folder that is uploaded, and it holds the key.
    const made = mkdirSync(data, { recursive: true });
    if (made) for (const name of [".gitignore", IGNORE_FILE]) writeFileSync(join(data, name), "*\n");
  } catch (error) {
    throw diskError(data, error);
  }
  // A killed server leaves its mark behind, and its id or its port may since have gone to another.
  const [pid, url] = textOf(join(data, IN_USE)).split(" ");
  if (url && isRunning(Number(pid)) && (await isHealthy(url))) {
    throw new Error(`${quote(data)} is already served at ${url}; use that server, or pick another folder with --data.`);
  }
}

export function markInUse(data: string, url: string): void {
  writeFileSync(join(data, IN_USE), `${process.pid} ${url}\n`);
  process.once("exit", () => rmSync(join(data, IN_USE), { force: true }));
}

export function newAdminKey(): string {
  return `slk_${randomBytes(24).toString("hex")}`;
}

/** The key in `file`, which is made if there is none. */
export function localKey(file: string): string {
  if (!textOf(file)) writeFileSync(file, `${newAdminKey()}\n`, { mode: 0o600 });
  return textOf(file);
}
