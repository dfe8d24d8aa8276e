// A Cloudflare account, as wrangler shows it. Only a clear "not found" counts as absence: any other failure stops the
// deployment, or a passing fault could have a secret replaced.
import { quote } from "../../contract/wording.ts";
import type { Resource } from "./target.ts";
import { type Call, failure, jsonIn, type Outcome, type Wrangler } from "./wrangler.ts";

const NO_SUCH_BUCKET = "[code: 10006]";
const R2_NOT_ENABLED = "[code: 10042]";
const BAD_LOGIN = /\[code: (?:1000|6003|6111|9106|9109|10000)\]/;

function within({ jurisdiction }: Resource): string[] {
  return jurisdiction ? ["--jurisdiction", jurisdiction] : [];
}

export class Account {
  readonly id: string;
  readonly name: string;
  readonly #wrangler: Wrangler;

  constructor(wrangler: Wrangler, wanted?: string) {
    const call = { args: ["whoami", "--json"] };
    const outcome = wrangler(call);
    if (/"loggedIn":\s*false/.test(outcome.stdout + outcome.stderr) || BAD_LOGIN.test(outcome.stderr)) {
      throw new Error(
        "You are not logged in to Cloudflare; run `npx wrangler login`, or set a valid CLOUDFLARE_API_TOKEN.",
      );
    }
    if (!outcome.ok) throw failure(call, outcome);
    const { accounts } = jsonIn<{ accounts: { id: string; name: string }[] }>(call, outcome);
    const [chosen, another] = accounts.filter(({ id }) => !wanted || id === wanted);
    if (accounts.length === 0) throw new Error("This login has no Cloudflare account; log in with another.");
    if (!chosen || another) {
      const problem = wanted ? `has no account ${quote(wanted)}` : "has several accounts";
      const choices = accounts.map(({ id, name }) => `${id} (${name})`).join(" or ");
      throw new Error(`This login ${problem}; set CLOUDFLARE_ACCOUNT_ID to ${choices}.`);
    }
    this.id = chosen.id;
    this.name = chosen.name;
    this.#wrangler = wrangler;
  }

  #attempt(call: Call): Outcome {
    return this.#wrangler({ ...call, env: { ...call.env, CLOUDFLARE_ACCOUNT_ID: this.id } });
  }

  run(call: Call): Outcome {
    const outcome = this.#attempt(call);
    if (!outcome.ok) throw failure(call, outcome);
    return outcome;
  }

  hasDatabase({ name }: Resource): boolean {
    const call = { args: ["d1", "list", "--json"] };
    return jsonIn<{ name: string }[]>(call, this.run(call)).some((database) => database.name === name);
  }

  createDatabase(database: Resource): void {
    this.run({ args: ["d1", "create", database.name, ...within(database)] });
  }

  migrate(): void {
    this.run({ args: ["d1", "migrations", "apply", "DB", "--remote", "--force"], shown: true });
  }

  hasBucket(bucket: Resource): boolean {
    const call = { args: ["r2", "bucket", "info", bucket.name, "--json", ...within(bucket)] };
    const outcome = this.#attempt(call);
    if (outcome.ok || outcome.stderr.includes(NO_SUCH_BUCKET)) return outcome.ok;
    if (!outcome.stderr.includes(R2_NOT_ENABLED)) throw failure(call, outcome);
    throw new Error(`R2 is not enabled in this account; enable it at https://dash.cloudflare.com/${this.id}/r2.`);
  }

  createBucket(bucket: Resource): void {
    this.run({ args: ["r2", "bucket", "create", bucket.name, ...within(bucket)] });
  }

  setCors(bucket: Resource, file: string): void {
    this.run({ args: ["r2", "bucket", "cors", "set", bucket.name, "--file", file, "--force", ...within(bucket)] });
  }

  secretNames(worker: string): string[] {
    const call = { args: ["secret", "list", "--format", "json"] };
    const outcome = this.#attempt(call);
    if (outcome.ok) return jsonIn<{ name: string }[]>(call, outcome).map(({ name }) => name);
    if (outcome.stderr.includes(`Worker "${worker}" not found`)) return [];
    throw failure(call, outcome);
  }

  s3Url({ name, jurisdiction }: Resource): string {
    return `https://${this.id}${jurisdiction ? `.${jurisdiction}` : ""}.r2.cloudflarestorage.com/${name}`;
  }
}
