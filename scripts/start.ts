// `npm start`: builds, then serves Sluice on this machine until it is stopped.
import { existsSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Command, InvalidArgumentError } from "commander";
import { saveLogin } from "../client/cli/connection.ts";
import { EXIT, print } from "../client/cli/output.ts";
import { Sluice } from "../client/index.ts";
import { messageOf } from "../contract/errors.ts";
import { bundle } from "./bundle.ts";
import { LOCAL, LOCAL_LOGIN } from "./checkout.ts";
import { localKey, markInUse, openDataFolder } from "./data-folder.ts";
import { showDemo } from "./demo.ts";
import { type LocalServer, startServer } from "./local-server.ts";

interface Flags {
  port: number;
  data?: string;
  demo: boolean;
  presign: boolean;
}

function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 65_536) return Number(text);
  throw new InvalidArgumentError("Give a number up to 65535.");
}

function whenToldToStop(stop: () => void): void {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, stop);
  if (process.env.npm_lifecycle_event !== "start") return;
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

async function serve(flags: Flags): Promise<void> {
  const data = flags.data ? resolve(process.env.INIT_CWD ?? ".", flags.data) : join(LOCAL, "data");
  let server: LocalServer | undefined;
  let stopping = false;
  whenToldToStop(() => {
    stopping = true;
    if (server) void server.stop().then(() => process.exit());
    else process.exit();
  });
  await openDataFolder(data);
  print("Starting Sluice…");
  await bundle();
  const keyFile = join(data, "admin-key");
  const givenKey = process.env.SLUICE_ADMIN_KEY?.trim();
  const adminKey = givenKey || localKey(keyFile);
  const onOutput = (text: string): void => void process.stderr.write(text);
  server = await startServer({ port: flags.port, presign: flags.presign, data, adminKey, onOutput });
  markInUse(data, server.url);
  saveLogin({ url: server.url, api_key: adminKey }, LOCAL_LOGIN);

  purgeHourly(server.url);

  const sluice = new Sluice({ url: server.url, apiKey: adminKey });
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
    `Sluice is running at ${server.url}`,
    `  console    ${server.url}/#${new URLSearchParams({ key: adminKey })}`,
    `  data       ${data}`,
    `  admin key  ${givenKey ? "SLUICE_ADMIN_KEY" : keyFile}`,
    `  bytes go   ${flags.presign ? "straight to storage, by presigned URL" : "through the Worker"}`,
    "",
    "The console's link holds the admin key, so keep it to yourself.",
    "Ctrl-C stops it. In another terminal, try:",
    `  npm run sluice -- ${next}`,
  );
  await server.ended;
  if (!stopping) throw new Error("The server stopped by itself; its log is above.");
}

await new Command("npm start --")
  .description("Serves Sluice on 127.0.0.1, with local D1, R2 and Durable Objects.")
  .option("--port <N>", "the port; 0 takes any free one", portNumber, 8787)
  .option("--data <DIR>", "where everything is kept (default: .sluice/data)")
  .option("--no-demo", "do not show the example on the first run")
  .option("--no-presign", "send bytes through the Worker")
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? EXIT.ok : EXIT.usage))
  .action(serve)
  .parseAsync()
  .catch(async (error: unknown) => {
    // Ctrl-C also ends the tool that is running, which is no failure. This lets its handler go first.
    await setTimeout(50);
    console.error(`sluice: ${messageOf(error)}`);
    process.exit(EXIT.failed);
  });
