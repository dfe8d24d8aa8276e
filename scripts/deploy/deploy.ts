// The steps of a deployment. Each can be repeated, so a run that fails is finished by the next.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { newAdminKey } from "../../client/cli/serve/data-folder.ts";
import { diskError } from "../../client/node/disk-errors.ts";
import { BUCKET_CORS } from "../../contract/bucket-cors.ts";
import { Account } from "./account.ts";
import { awaitHealth, deployedAddress } from "./health.ts";
import { checkR2Key, givenR2Key, R2_SECRETS, type R2Key, r2KeySteps } from "./r2-key.ts";
import type { Target } from "./target.ts";
import { failure, type Wrangler } from "./wrangler.ts";

export interface DeployFlags {
  dryRun?: boolean;
  url?: string;
  replaceR2Key?: boolean;
}

/** All through which a deployment reaches the world. */
export interface Tools {
  wrangler: Wrangler;
  fetch: typeof fetch;
  env: NodeJS.ProcessEnv;
  print(...lines: string[]): void;
  build(): Promise<void>;
  /** Where a new admin key is left. */
  keyFolder: string;
  /** How long the health route may take to come up, in milliseconds. */
  patience: number;
}

function plan({ worker, database, bucket, crons }: Target, flags: DeployFlags, r2Key?: R2Key): string[] {
  const setting = flags.replaceR2Key ? "replace the Worker's" : "set it, unless the Worker has one";
  return [
    "Check the Cloudflare login.",
    `Find or create the D1 database ${database.name} and the R2 bucket ${bucket.name}.`,
    "Set the bucket's CORS policy.",
    "Make an admin key, unless the Worker has one.",
    r2Key ? `Check the given R2 key and ${setting}.` : "Set no R2 key, since none is given.",
    "Apply the migrations that the database lacks.",
    `Deploy the Worker ${worker}, with ${crons.length > 0 ? `the cron ${crons.join(" and ")}` : "no cron"}.`,
    "Check /api/health, and print the address.",
  ].map((step, index) => `  ${index + 1}. ${step}`);
}

function provideStorage(account: Account, { database, bucket }: Target, scratch: string, { print }: Tools): void {
  const [hasDatabase, hasBucket] = [account.hasDatabase(database), account.hasBucket(bucket)];
  if (!hasDatabase) account.createDatabase(database);
  print(`${hasDatabase ? "Found" : "Created"} the D1 database ${database.name}.`);
  if (!hasBucket) account.createBucket(bucket);
  print(`${hasBucket ? "Found" : "Created"} the R2 bucket ${bucket.name}.`);
  const policy = join(scratch, "cors.json");
  writeFileSync(policy, JSON.stringify(BUCKET_CORS));
  account.setCors(bucket, policy);
  print("Set the bucket's CORS policy.");
}

/** Saved before it is sent, since Cloudflare never shows a secret again. SLUICE_ADMIN_KEY is a local key, and unused. */
function saveNewAdminKey(file: string): string {
  const key = newAdminKey();
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `${key}\n`, { mode: 0o600 });
  } catch (error) {
    throw diskError(file, error);
  }
  return key;
}

/** The secrets go up with the code, so the Worker never runs without them. Those not named stay as they are. */
function deployWorker(account: Account, secrets: Record<string, string>, scratch: string): string | undefined {
  const [file, output] = [join(scratch, "secrets.json"), join(scratch, "output.jsonl")];
  writeFileSync(file, JSON.stringify(secrets), { mode: 0o600 });
  const args = ["deploy", ...(Object.keys(secrets).length > 0 ? ["--secrets-file", file] : [])];
  account.run({ args, env: { WRANGLER_OUTPUT_FILE_PATH: output }, shown: true });
  return deployedAddress(output);
}

function withScratch<T>(work: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), "sluice-deploy-"));
  // Ctrl-C ends the wrangler that is running. Outliving it lets the secrets be removed.
  const outlive = (): void => {};
  process.on("SIGINT", outlive);
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
    process.off("SIGINT", outlive);
  }
}

async function rehearse(steps: string[], { print, build, wrangler }: Tools): Promise<void> {
  print("The plan:", ...steps, "");
  await build();
  const call = { args: ["deploy", "--dry-run"], shown: true };
  const outcome = wrangler(call);
  if (!outcome.ok) throw failure(call, outcome);
  print("", "This was a dry run: Cloudflare was not contacted.");
}

export async function deploy(target: Target, flags: DeployFlags, tools: Tools): Promise<void> {
  const { print, env } = tools;
  const r2Key = givenR2Key(env, flags.replaceR2Key === true);
  if (flags.dryRun) return rehearse(plan(target, flags, r2Key), tools);

  const account = new Account(tools.wrangler, target.account || env.CLOUDFLARE_ACCOUNT_ID?.trim());
  print(`Deploying to the account ${account.name} (${account.id}).`);
  await tools.build();
  const present = account.secretNames(target.worker);
  withScratch((scratch) => provideStorage(account, target, scratch, tools));

  const secrets: Record<string, string> = {};
  const hasR2Key = R2_SECRETS.every((name) => present.includes(name));
  if (r2Key && (!hasR2Key || flags.replaceR2Key)) {
    const R2_S3_URL = account.s3Url(target.bucket);
    await checkR2Key(r2Key, R2_S3_URL, tools.fetch);
    Object.assign(secrets, r2Key, { R2_S3_URL });
  } else if (r2Key) print("Kept the Worker's R2 key; add --replace-r2-key to set the given one.");

  account.migrate();
  const keyFile = join(tools.keyFolder, `admin-key-${target.worker}-${account.id}`);
  if (!present.includes("SLUICE_ADMIN_KEY")) {
    secrets.SLUICE_ADMIN_KEY = saveNewAdminKey(keyFile);
    print(`Made an admin key, and saved its only copy in ${keyFile}.`);
  }
  const reported = withScratch((scratch) => deployWorker(account, secrets, scratch));
  const url = flags.url ?? reported;
  if (!url) throw new Error("The Worker is deployed, but wrangler named no address to check; give it with --url.");

  print(`Waiting for ${url}…`);
  await awaitHealth(url, tools.fetch, tools.patience);
  // The health route may still be answered by the version before.
  const presigns = hasR2Key || r2Key !== undefined;
  print(
    "",
    `Sluice is running at ${url}`,
    `  admin key  ${secrets.SLUICE_ADMIN_KEY ? keyFile : "unchanged"}`,
    `  bytes go   ${presigns ? "straight to R2, by presigned URL" : "through the Worker"}`,
    `  sign in    npm run sluice -- login ${url}`,
    ...(presigns ? [] : ["", ...r2KeySteps(account.id, target.bucket.name)]),
  );
}
