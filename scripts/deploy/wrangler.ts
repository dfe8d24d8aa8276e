// The only way in which a deployment runs wrangler, so that tests can put a stand-in here.
import { spawnSync } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import { OFFLINE, ROOT, TOOLS } from "../checkout.ts";
import { CONFIG } from "./target.ts";

export interface Call {
  args: string[];
  env?: Record<string, string>;
  /** Gives wrangler the terminal, for its progress and its questions. The outcome then holds no output. */
  shown?: boolean;
}

export interface Outcome {
  ok: boolean;
  stdout: string;
  stderr: string;
}

export type Wrangler = (call: Call) => Outcome;

export const wrangler: Wrangler = ({ args, env, shown }) => {
  const line = ["--no-warnings", TOOLS.wrangler, ...args, "--config", CONFIG];
  const { status, stdout, stderr } = spawnSync(process.execPath, line, {
    cwd: ROOT,
    // A quieter level would also silence the JSON that is read here.
    env: { ...process.env, ...OFFLINE, WRANGLER_LOG: "log", ...env },
    stdio: shown ? "inherit" : ["ignore", "pipe", "pipe"],
    encoding: "utf8",
  });
  return { ok: status === 0, stdout: stdout ?? "", stderr: stripVTControlCharacters(stderr ?? "") };
};

/** Wrangler's error, without the warnings before it and the advice after it. */
function causeOf({ stderr }: Outcome): string {
  const [, error = ""] = /\[ERROR\](.*?)(?:If you think this is a bug|🪵|Logs were written|$)/s.exec(stderr) ?? [];
  return error.replace(/\s+/g, " ").trim().replace(/\.$/, "") || "see its message above";
}

export function failure({ args }: Call, outcome: Outcome): Error {
  const command = args.join(" ").split(" --")[0];
  return new Error(
    `\`wrangler ${command}\` failed (${causeOf(outcome)}); mend that, and run \`npm run deploy\` again.`,
  );
}

/** Notices about proxies or settings may come before the JSON. */
export function jsonIn<T>(call: Call, { stdout }: Outcome): T {
  try {
    return JSON.parse(stdout.slice(stdout.search(/^[[{]/m)));
  } catch {
    throw new Error(`\`wrangler ${call.args.join(" ")}\` printed no JSON; run \`npm ci\` to get the tested wrangler.`);
  }
}
