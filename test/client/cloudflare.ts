// A stand-in for wrangler and the account behind it. What it prints and how it fails follow wrangler's own source.
import { appendFileSync, readFileSync, statSync } from "node:fs";
import type { Call, Outcome } from "../../scripts/deploy/wrangler.ts";

export const ACCOUNT = "a".repeat(32);
export const ADDRESS = "https://sluice.example.workers.dev";

const said = (stdout = ""): Outcome => ({ ok: true, stdout, stderr: "" });
const json = (value: unknown) => said(`${JSON.stringify(value, null, 2)}\n`);

export function failed(message: string): Outcome {
  const warning =
    '▲ [WARNING] Processing wrangler.toml configuration:\n\n    - "local_dev" fields are experimental.\n\n';
  return {
    ok: false,
    stdout: "",
    stderr: `${warning}✘ [ERROR] ${message}\n\n\n🪵  Logs were written to "wrangler.log"\n`,
  };
}

export function apiError(message: string, code: number): Outcome {
  const advice = "If you think this is a bug, please open an issue";
  return failed(`A request to the Cloudflare API (/accounts) failed.\n\n  ${message} [code: ${code}]\n\n  ${advice}`);
}

export class Cloudflare {
  accounts: { id: string; name: string }[] | null = [{ id: ACCOUNT, name: "Lab" }];
  databases = ["sluice-other"];
  buckets: string[] = [];
  cors: unknown;
  migrated = false;
  /** Null until there is a Worker. */
  secrets: Record<string, string> | null = null;
  targets = [ADDRESS, "schedule: 17 * * * *"];
  /** Outcomes that take the place of the commands that begin so. */
  faults: Record<string, Outcome> = {};
  calls: Call[] = [];
  secretFiles: { path: string; mode: number }[] = [];
  requests: Request[] = [];
  r2Status = 204;
  health = async () => Response.json({ status: "ok", transport: "worker" });

  wrangler = (call: Call): Outcome => {
    this.calls.push(call);
    const line = call.args.join(" ");
    const outcome = Object.entries(this.faults).find(([start]) => line.startsWith(start))?.[1] ?? this.#run(line, call);
    return call.shown ? { ...outcome, stdout: "", stderr: "" } : outcome;
  };

  fetch = async (url, init) => {
    const request = new Request(url, init);
    this.requests.push(request);
    return request.url.endsWith("/api/health") ? this.health() : new Response(null, { status: this.r2Status });
  };

  #run(line: string, { args, env }: Call): Outcome {
    const valueAfter = (flag: string) => args[args.indexOf(flag) + 1];
    const is = (start: string) => line.startsWith(start);
    if (line === "deploy --dry-run") return said();
    if (!this.accounts) return { ok: false, stdout: '{"loggedIn":false}\n', stderr: "" };
    if (is("whoami --json")) return json({ loggedIn: true, authType: "OAuth Token", accounts: this.accounts });
    if (!this.accounts.some(({ id }) => id === env?.CLOUDFLARE_ACCOUNT_ID))
      return apiError("Authentication error", 10000);
    if (is("d1 list --json")) return json(this.databases.map((name) => ({ uuid: crypto.randomUUID(), name })));
    if (is("d1 create")) return this.#create(this.databases, args[2], 7502);
    if (is("r2 bucket create")) return this.#create(this.buckets, args[3], 10004);
    if (is("d1 migrations apply DB --remote")) {
      if (!this.databases.includes("sluice")) return failed("Couldn't find a D1 DB named 'sluice' (bound as 'DB').");
      this.migrated = true;
      return said();
    }
    if (is("r2 bucket info") || is("r2 bucket cors set")) {
      const name = args[is("r2 bucket info") ? 3 : 4];
      if (!this.buckets.includes(name)) return apiError("The specified bucket does not exist.", 10006);
      if (args.includes("--file")) this.cors = JSON.parse(readFileSync(valueAfter("--file"), "utf8"));
      return json({ name });
    }
    if (is("secret list")) {
      if (!this.secrets)
        return failed('Worker "sluice" not found.\n\n  If this is a new Worker, run `wrangler deploy`.');
      return json(Object.keys(this.secrets).map((name) => ({ name, type: "secret_text" })));
    }
    if (!is("deploy")) throw new Error(`The stand-in does not know: ${line}`);
    if (!this.migrated) throw new Error("The Worker went live before its tables.");
    this.secrets ??= {};
    if (args.includes("--secrets-file")) {
      const path = valueAfter("--secrets-file");
      this.secretFiles.push({ path, mode: statSync(path).mode & 0o777 });
      Object.assign(this.secrets, JSON.parse(readFileSync(path, "utf8")));
    }
    const deployed = { type: "deploy", version: 1, version_id: crypto.randomUUID(), targets: this.targets };
    for (const entry of [{ type: "wrangler-session", version: 1 }, deployed]) {
      appendFileSync(env.WRANGLER_OUTPUT_FILE_PATH, `${JSON.stringify(entry)}\n`);
    }
    return said();
  }

  #create(names: string[], name: string, code: number): Outcome {
    if (names.includes(name)) return apiError("That name already exists.", code);
    names.push(name);
    return said();
  }
}
