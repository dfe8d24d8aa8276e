// Which server the command line talks to, and with which key.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { SluiceError } from "../../contract/errors.ts";
import { quote } from "../../contract/wording.ts";
import { parseAddress } from "../address.ts";
import { serverUrl } from "../api.ts";
import type { Collection } from "../collection.ts";
import type { Item } from "../item.ts";
import { type Link, openLink } from "../link.ts";
import { codeOf, diskError } from "../node/disk-errors.ts";
import { Sluice } from "../sluice.ts";

export interface Login {
  url: string;
  api_key: string;
}

export function loginFile(): string {
  const { SLUICE_CONFIG, XDG_CONFIG_HOME, APPDATA } = process.env;
  return SLUICE_CONFIG || join(XDG_CONFIG_HOME || APPDATA || join(homedir(), ".config"), "sluice", "login.json");
}

export function saveLogin(login: Login, file: string = loginFile()): void {
  const fresh = `${file}.${process.pid}`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(fresh, `${JSON.stringify(login, null, 2)}\n`, { mode: 0o600 });
    renameSync(fresh, file);
  } catch (error) {
    throw diskError(file, error);
  }
}

export function savedLogin(): Partial<Login> {
  try {
    return { ...JSON.parse(readFileSync(loginFile(), "utf8")) };
  } catch (error) {
    if (codeOf(error) === "ENOENT") return {};
    throw new SluiceError(
      "local_file",
      `The saved login ${quote(loginFile())} cannot be read; run \`sluice login\` again.`,
    );
  }
}

/** `source` says where the address came from. It is not repeated, since it may hold a password. */
export function checkedUrl(given: string, source: string): string {
  try {
    return serverUrl(given);
  } catch {
    throw new SluiceError("usage", `${source} is not a server's address; write it like https://sluice.example.com.`);
  }
}

export function connect(): Sluice {
  const { SLUICE_URL, SLUICE_API_KEY } = process.env;
  const saved = SLUICE_URL && SLUICE_API_KEY ? {} : savedLogin();
  const url = SLUICE_URL ? checkedUrl(SLUICE_URL, "SLUICE_URL") : saved.url;
  // A saved key goes only to the server that it was saved for.
  const apiKey = SLUICE_API_KEY || (url === saved.url ? saved.api_key : undefined);
  if (url && apiKey) return new Sluice({ url, apiKey });
  throw new SluiceError(
    "unauthorized",
    "You are not signed in; run `sluice login URL`, or set SLUICE_URL and SLUICE_API_KEY.",
  );
}

/** Opens P/C/PATH, or just P/C unless `withPath`. */
export async function openAddress(address: string, withPath = true): Promise<{ collection: Collection; path: string }> {
  const { project, collection, path } = parseAddress(address);
  if (!collection || (!withPath && path !== "/")) {
    throw new SluiceError(
      "usage",
      `${quote(address)} is not a collection; write PROJECT/COLLECTION${withPath ? "[/PATH]" : ""}.`,
    );
  }
  return { collection: await connect().get(`${project}/${collection}`), path };
}

/** As `openAddress`, but the address may be a link too. */
export async function openTarget(address: string): Promise<{ target: Collection | Link; path: string }> {
  if (/^https?:\/\//i.test(address)) return { target: await openLink(address), path: "/" };
  const { collection, path } = await openAddress(address);
  return { target: collection, path };
}

export async function openItem(address: string, version?: number): Promise<Item> {
  const { project, collection, path } = parseAddress(address);
  if (!collection) throw new SluiceError("usage", `${quote(address)} is not an item; write PROJECT/COLLECTION/PATH.`);
  // "/." is the root folder itself, where "/" alone would be the collection.
  return connect().get(`${project}/${collection}/${path.slice(1) || "."}`, { version });
}
