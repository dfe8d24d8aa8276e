// The checkout's own source as a local server, for `npm start`, tests and benchmarks.
import { mkdirSync } from "node:fs";
import { type LocalServer, launch, type ServerOptions as Options, type Site } from "../client/cli/serve/server.ts";
import { CONSOLE, ROOT, TOOLS } from "./checkout.ts";

export { freePort, LOCAL_S3, type LocalServer } from "../client/cli/serve/server.ts";

export const SOURCE = { node: process.execPath, wrangler: TOOLS.wrangler, folder: ROOT } satisfies Site;

export type ServerOptions = Omit<Options, keyof typeof SOURCE>;

export function startServer(options: ServerOptions): Promise<LocalServer> {
  mkdirSync(CONSOLE, { recursive: true });
  return launch({ ...SOURCE, ...options });
}
