// `sluice serve` and `npm start`: serves Sluice on this machine until it is stopped.
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Sluice } from "../../index.ts";
import type { ServeFlags } from "../commands/serve.ts";
import type { Login } from "../connection.ts";
import { print } from "../output.ts";
import { localKey, markInUse, openDataFolder } from "./data-folder.ts";
import { showDemo } from "./demo.ts";
import { freePort, type LocalServer, launch, type Site } from "./server.ts";

/** All that differs between a checkout and an installed package. */
export interface Host {
  /** How the user runs the command line. */
  command: string;
  dataFolder(given?: string): string;
  prepare(data: string): Promise<Site>;
  /** Points the command line at the server, if it may. */
  signIn(login: Login): boolean;
}

const KEY_FILE = "admin-key";

function whenToldToStop(stop: () => void): void {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, stop);
  if (!["start", "sluice", "npx"].includes(process.env.npm_lifecycle_event ?? "")) return;
  // npm hands a signal to its shell, which dies without handing it on.
  const parent = process.ppid;
  setInterval(() => process.ppid !== parent && stop(), 250).unref();
}

/** The simulator fires no cron by itself. */
function purgeHourly(url: string): void {
  const purge = (): void => void fetch(`${url}/cdn-cgi/local/scheduled`).catch(() => {});
  purge();
  setInterval(purge, 3_600_000).unref();
}

function givenKey(): string | undefined {
  return process.env.SLUICE_ADMIN_KEY?.trim();
}

async function welcome(login: Login, data: string, flags: ServeFlags, host: Host): Promise<void> {
  const { url, api_key: adminKey } = login;
  const signedIn = host.signIn(login);
  const sluice = new Sluice({ url, apiKey: adminKey });
  const names = (await sluice.listProjects()).map((project) => project.name);
  const shown = join(data, "demo-shown");
  const demo = flags.demo && names.length === 0 && !existsSync(shown);
  if (demo) {
    await showDemo(sluice);
    writeFileSync(shown, "");
  }
  const next = demo ? "ls demo/runs --recursive" : names.length > 0 ? "ls" : "create demo/runs";
  print(
    "",
    `Sluice is running at ${url}`,
    `  console    ${url}/#${new URLSearchParams({ key: adminKey })}`,
    `  data       ${data}`,
    `  admin key  ${givenKey() ? "SLUICE_ADMIN_KEY" : join(data, KEY_FILE)}`,
    `  bytes go   ${flags.presign ? "straight to storage, by presigned URL" : "through the Worker"}`,
    "",
    "The console's link holds the admin key, so keep it to yourself.",
    "Ctrl-C stops it. In another terminal, try:",
    ...(signedIn ? [] : [`  ${host.command} login ${url}    (it asks for the admin key)`]),
    `  ${host.command} ${next}`,
  );
}

export async function serve(flags: ServeFlags, host: Host): Promise<void> {
  let server: LocalServer | undefined;
  const stop = async (): Promise<void> => {
    await server?.stop();
  };
  let stopping = false;
  whenToldToStop(() => {
    stopping = true;
    void stop().then(() => process.exit());
  });
  try {
    const data = host.dataFolder(flags.data);
    await openDataFolder(data);
    await freePort(flags.port);
    print("Starting Sluice…");
    const site = await host.prepare(data);
    const adminKey = givenKey() || localKey(join(data, KEY_FILE));
    const onOutput = (text: string): void => void process.stderr.write(text);
    server = await launch({ ...site, port: flags.port, presign: flags.presign, data, adminKey, onOutput });
    markInUse(data, server.url);
    purgeHourly(server.url);
    await welcome({ url: server.url, api_key: adminKey }, data, flags, host);
    await server.ended;
    if (!stopping) throw new Error("The server stopped by itself; its log is above.");
  } catch (error) {
    // Ctrl-C also ends the tool that is running, which is no failure. This lets its handler go first.
    await setTimeout(50);
    await stop();
    throw error;
  }
}
