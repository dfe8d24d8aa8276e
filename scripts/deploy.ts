// `npm run deploy`: puts Sluice into a Cloudflare account, or upgrades it there.
import { Command } from "commander";
import { checkedUrl } from "../client/cli/connection.ts";
import { print } from "../client/cli/output.ts";
import { bundle } from "./bundle.ts";
import { LOCAL } from "./checkout.ts";
import { type DeployFlags, deploy } from "./deploy/deploy.ts";
import { readTarget } from "./deploy/target.ts";
import { wrangler } from "./deploy/wrangler.ts";
import { runProgram } from "./program.ts";

const command = new Command("npm run deploy --")
  .description("deploy Sluice to your Cloudflare account, or upgrade it")
  .option("--dry-run", "show the plan and build the Worker, without contacting Cloudflare")
  .option("--url <URL>", "the address to check and print (default: the one that wrangler reports)")
  .option("--replace-r2-key", "replace the Worker's R2 key with R2_ACCESS_KEY_ID and R2_SECRET_ACCESS_KEY")
  .action(async (flags: DeployFlags) => {
    const { env } = process;
    // Without the "--", npm keeps the flag for itself and runs the script all the same.
    const dryRun = flags.dryRun || env.npm_config_dry_run === "true";
    const url = flags.url === undefined ? undefined : checkedUrl(flags.url, "--url");
    const tools = { wrangler, fetch, print, env, build: bundle, keyFolder: LOCAL, patience: 90_000 };
    await deploy(await readTarget(), { ...flags, dryRun, url }, tools);
  });

await runProgram(command);
