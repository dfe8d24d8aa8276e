// The Worker under `wrangler dev`, with local D1, R2 and Durable Objects, on the loopback address only.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { OFFLINE, type Runtime } from "./runtime.ts";

const HOST = "127.0.0.1";
const START_TIMEOUT = 120_000;
const LOG_KEPT = 20_000;

/** The simulator's S3 endpoint, with the dummy pair from wrangler.toml. */
export const LOCAL_S3 = {
  R2_S3_URL: "/cdn-cgi/local/r2/s3/sluice",
  R2_ACCESS_KEY_ID: "sluice-local",
  R2_SECRET_ACCESS_KEY: "sluice-local-dummy",
};

/** What is served, and by what. */
export interface Site extends Runtime {
  /** Holds wrangler.toml and all that it names. */
  folder: string;
  /** More for `wrangler dev`, such as another entry point. */
  args?: string[];
}

export interface ServerOptions extends Site {
  /** 0 takes any free port. */
  port: number;
  data: string;
  adminKey: string;
  presign: boolean;
  /** Gets what wrangler and the Worker print once the server is up. */
  onOutput?: (text: string) => void;
  /** On the loopback address. By default any free port. */
  inspectorPort?: number;
  /** Makes wrangler the leader of a process group, so that one signal reaches all that it has started. */
  detached?: boolean;
}

export interface LocalServer {
  url: string;
  pid: number;
  /** Settles when wrangler has ended, for whatever reason. */
  ended: Promise<unknown>;
  stop(): Promise<void>;
}

export async function freePort(wanted: number): Promise<number> {
  const probe = createServer().listen(wanted, HOST);
  await once(probe, "listening").catch(() => {
    throw new Error(`Port ${wanted} is in use or closed to this user; pick another with --port.`);
  });
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

function wrangler(args: string[], options: ServerOptions): { child: ChildProcess; log: () => string } {
  const { data, detached } = options;
  // Left to itself, wrangler would prefer a wrangler.json in any folder above.
  const local = ["--config", "wrangler.toml", "--local", "--persist-to", data];
  const child = spawn(options.node, ["--no-warnings", options.wrangler, ...args, ...local], {
    cwd: options.folder,
    detached,
    env: {
      ...process.env,
      ...OFFLINE,
      WRANGLER_CACHE_DIR: join(data, "cache"),
      WRANGLER_LOG_PATH: join(data, "logs"),
      WRANGLER_REGISTRY_PATH: join(data, "registry"),
    },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const stop = (): boolean => child.kill();
  process.once("exit", stop);
  child.once("exit", () => process.off("exit", stop));
  let log = "";
  for (const output of [child.stdout, child.stderr]) {
    output.setEncoding("utf8").on("data", (text: string) => {
      log = (log + text).slice(-LOG_KEPT);
    });
  }
  return { child, log: () => log };
}

async function migrate(options: ServerOptions): Promise<void> {
  const { child, log } = wrangler(["d1", "migrations", "apply", "DB"], { ...options, detached: false });
  const [status] = await once(child, "close");
  if (status !== 0) throw new Error(`The migrations were not applied:\n${log()}`);
}

/** Secrets go through a file, since anyone on the machine can read a command line. */
function writeSettings({ data, adminKey, presign }: ServerOptions): string {
  const mark = ["'", "`"].find((candidate) => !adminKey.includes(candidate));
  if (!mark || /[\r\n]/.test(adminKey)) {
    throw new Error("SLUICE_ADMIN_KEY holds a line break, or both ' and `; pick a plainer one.");
  }
  const settings = { SLUICE_ADMIN_KEY: adminKey.replaceAll("$", "\\$"), ...(presign && LOCAL_S3) };
  const file = join(data, "settings.env");
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${mark}${value}${mark}\n`);
  writeFileSync(file, lines.join(""), { mode: 0o600 });
  return file;
}

export async function isHealthy(url: string): Promise<boolean> {
  const reply = await fetch(`${url}/api/health`, { signal: AbortSignal.timeout(5000) }).catch(() => null);
  await reply?.body?.cancel();
  return reply?.ok === true;
}

export async function launch(options: ServerOptions): Promise<LocalServer> {
  const { data, onOutput, args = [], inspectorPort = 0 } = options;
  mkdirSync(data, { recursive: true });
  const settings = writeSettings(options);
  const forget = (): void => rmSync(settings, { force: true });
  process.once("exit", forget);
  await migrate(options);
  const port = await freePort(options.port);
  const url = `http://${HOST}:${port}`;
  const network = ["--ip", HOST, "--port", `${port}`, "--inspector-ip", HOST, "--inspector-port", `${inspectorPort}`];
  const quiet = ["--log-level", "warn", "--show-interactive-dev-session=false"];
  const { child, log } = wrangler(["dev", ...args, ...network, ...quiet, "--env-file", settings], options);
  const ended = once(child, "exit").finally(() => {
    process.off("exit", forget);
    forget();
  });
  const stop = async (): Promise<void> => {
    child.kill();
    await ended;
  };
  for (const deadline = Date.now() + START_TIMEOUT; !(await isHealthy(url)); await setTimeout(100)) {
    if (child.exitCode === null && child.signalCode === null && Date.now() < deadline) continue;
    await stop();
    throw new Error(`The server did not start:\n${log()}`);
  }
  if (onOutput) for (const output of [child.stdout, child.stderr]) output?.on("data", onOutput);
  return { url, pid: child.pid as number, ended, stop };
}
