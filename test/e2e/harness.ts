// What end-to-end tests share. The servers are shared too, so each test works in a project of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { buffer, text } from "node:stream/consumers";
import { expect, inject } from "vitest";
import { type CreateCollectionOptions, Sluice, type SluiceOptions } from "../../client/index.ts";
import { CLI } from "../../scripts/checkout.ts";
import { tempTree } from "../client/trees.ts";
import type { Server } from "./setup.ts";

export { type Files, noise, sha256, tempTree, treeOf } from "../client/trees.ts";

/** For `describe.each(SERVERS)("by the $transport transport", (server) => …)`. */
export const SERVERS = inject("servers");
/** The default, for tests to which the transport does not matter. */
export const PRESIGNED = SERVERS[0] as Server;

export function clientFor(server = PRESIGNED, options: SluiceOptions = {}): Sluice {
  return new Sluice({ url: server.url, apiKey: server.adminKey, ...options });
}

export function freshName(): string {
  return `t-${crypto.randomUUID()}`;
}

/** An empty collection in a new project. `address` is "project/collection". */
export async function freshCollection(sluice = clientFor(), options: CreateCollectionOptions = {}) {
  const project = await sluice.createProject(freshName());
  const collection = await project.createCollection("runs", options);
  return { sluice, project, collection, address: `${project.name}/runs` };
}

export interface CliOptions {
  /** Null leaves SLUICE_URL and SLUICE_API_KEY unset. */
  server?: Server | null;
  env?: Record<string, string | undefined>;
  input?: string | Uint8Array;
  cwd?: string;
}

/** Starts dist/cli.js, which `npm test` has built, with a saved login of its own. */
export function startCli(args: string[], { server = PRESIGNED, env, input, cwd }: CliOptions = {}) {
  const home = tempTree();
  const login = { SLUICE_URL: server?.url, SLUICE_API_KEY: server?.adminKey, SLUICE_CONFIG: join(home, "login.json") };
  const child = spawn(process.execPath, [CLI, ...args], {
    cwd: cwd ?? home,
    env: { ...process.env, ...login, ...env },
  });
  // A command may end without reading its input.
  child.stdin.on("error", () => {}).end(input);
  const ended = Promise.all([buffer(child.stdout), text(child.stderr), once(child, "close")]);
  const result = ended.then(([bytes, stderr, [code]]) => {
    const stdout = bytes.toString();
    return { code, stdout, stderr, bytes, json: () => JSON.parse(stdout) };
  });
  return { child, result };
}

export function cli(args: string[], options?: CliOptions) {
  return startCli(args, options).result;
}

/** The command failed with one line on stderr, which holds `words`, and printed no result. */
export function expectSentence(result: { code: unknown; stdout: string; stderr: string }, words: string): void {
  expect(result).toMatchObject({ code: 1, stdout: "", stderr: expect.stringMatching(/^sluice: \P{Cc}+[.?]\n$/u) });
  expect(result.stderr).toContain(words);
}
