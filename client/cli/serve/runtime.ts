// What runs the Worker on this machine: wrangler, and a Node that is new enough for it. Together they are far larger
// than Sluice, so the package does not depend on them, and npm fetches them into its cache on first use.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import manifest from "../../../package.json" with { type: "json" };
import { note } from "../output.ts";

export interface Runtime {
  node: string;
  wrangler: string;
}

/** The checkout, or the installed package. */
export const PACKAGE = dirname(createRequire(import.meta.url).resolve("sluice-store/package.json"));

/** Keeps wrangler off the network. */
export const OFFLINE = {
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_SEND_ERROR_REPORTS: "false",
  WRANGLER_HIDE_BANNER: "true",
  WRANGLER_NO_SKILLS_UPDATE_PROMPTS: "true",
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
  X_LOCAL_OBSERVABILITY: "false",
  X_LOCAL_EXPLORER: "false",
};

const NODE = 24;
const WRANGLER = manifest.devDependencies.wrangler;
const FETCH = `exec --yes --prefer-offline --loglevel=error --package=node@${NODE} --package=wrangler@${WRANGLER} -- node`;
/** Sent to that Node's stdin, where no shell can mangle it. */
const WHEREABOUTS = "console.log(JSON.stringify([process.execPath, process.versions.node, process.env.PATH]))";

function runtimeOf(node: string, version: string, moduleFolders: string[]): Runtime | undefined {
  const folder = moduleFolders.find((modules) => {
    const file = join(modules, "wrangler/package.json");
    return existsSync(file) && JSON.parse(readFileSync(file, "utf8")).version === WRANGLER;
  });
  if (!folder || Number.parseInt(version, 10) < NODE) return undefined;
  return { node, wrangler: join(folder, "wrangler/wrangler-dist/cli.js") };
}

/** Only asks npm where the two are. A server that ran under npm would not get our signals. */
async function fetchRuntime(): Promise<Runtime> {
  // Away from the user's project, whose own packages npm would prefer.
  const options = { cwd: tmpdir() };
  // On Windows, npm is a batch file.
  const npm =
    process.platform === "win32"
      ? spawn(`npm ${FETCH}`, { ...options, shell: true })
      : spawn("npm", FETCH.split(" "), options);
  const stop = (): boolean => npm.kill();
  process.once("exit", stop);
  npm.stdin.on("error", () => {}).end(WHEREABOUTS);
  const slow = setTimeout(() => note(`Fetching Node ${NODE} and wrangler ${WRANGLER}, which npm then keeps…`), 3000);
  const [answer, log, [status]] = await Promise.all([text(npm.stdout), text(npm.stderr), once(npm, "close")])
    .catch(() => {
      throw new Error("npm is needed to fetch the runtime, and cannot be run; put it on the PATH.");
    })
    .finally(() => {
      clearTimeout(slow);
      process.off("exit", stop);
    });
  if (status !== 0) {
    const cause = /^npm (?:error|ERR!) code (\S+)/m.exec(log)?.[1] ?? `exit code ${status}`;
    throw new Error(`npm could not fetch the runtime (${cause}); check your connection and \`npm ping\`, then retry.`);
  }
  const [node, version, path]: [string, string, string] = JSON.parse(answer.trim().split("\n").at(-1) ?? "");
  const found = runtimeOf(
    node,
    version,
    path.split(delimiter).map((bin) => dirname(bin)),
  );
  if (found) return found;
  throw new Error(`npm did not set up Node ${NODE}; allow its install scripts, or run this on Node ${NODE} or later.`);
}

export async function findRuntime(): Promise<Runtime> {
  const nearby = createRequire(import.meta.url).resolve.paths("wrangler") ?? [];
  return runtimeOf(process.execPath, process.versions.node, nearby) ?? fetchRuntime();
}
