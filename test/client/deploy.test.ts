// `npm run deploy` against a stand-in. The real wrangler runs only with --help or --dry-run.
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import pLimit from "p-limit";
import { expect, test } from "vitest";
import { BUCKET_CORS } from "../../contract/bucket-cors.ts";
import { CONSOLE, OFFLINE, ROOT, TOOLS } from "../../scripts/checkout.ts";
import { type DeployFlags, deploy } from "../../scripts/deploy/deploy.ts";
import { readTarget } from "../../scripts/deploy/target.ts";
import { LOCAL_S3 } from "../../scripts/local-server.ts";
import { ticketOffice } from "../../worker/storage/tickets.ts";
import { ACCOUNT, ADDRESS, apiError, Cloudflare, failed } from "./cloudflare.ts";
import { tempTree } from "./trees.ts";

const TARGET = await readTarget();
const R2_KEY = { R2_ACCESS_KEY_ID: "1".repeat(32), R2_SECRET_ACCESS_KEY: "2".repeat(64) };
const OTHER_KEY = { R2_ACCESS_KEY_ID: "3".repeat(32), R2_SECRET_ACCESS_KEY: "4".repeat(64) };
const IN_EUROPE = {
  ...TARGET,
  database: { name: "sluice", jurisdiction: "eu" },
  bucket: { name: "sluice", jurisdiction: "eu" },
};

function setUp(state: Partial<Cloudflare> = {}) {
  const [cloud, keyFolder] = [Object.assign(new Cloudflare(), state), tempTree()];
  const run = async (env = {}, flags: DeployFlags = {}, target = TARGET) => {
    const lines: string[] = [];
    const print = (...more: string[]) => void lines.push(...more);
    const { wrangler, fetch } = cloud;
    await deploy(target, flags, { wrangler, fetch, env, print, build: async () => {}, keyFolder, patience: 200 });
    return lines.join("\n");
  };
  return { cloud, run, keyFile: join(keyFolder, `admin-key-sluice-${ACCOUNT}`) };
}

async function realWrangler(args: [...string[], "--help" | "--dry-run"]) {
  const env = { ...process.env, ...OFFLINE, NO_COLOR: "1", WRANGLER_LOG_PATH: tempTree() };
  return (await promisify(execFile)(process.execPath, [TOOLS.wrangler, ...args], { cwd: ROOT, env })).stdout;
}

test("the first run makes everything, works without an R2 key and explains how to add one", async () => {
  const { cloud, run, keyFile } = setUp();
  const printed = await run({ SLUICE_ADMIN_KEY: "the local key" });
  const key = readFileSync(keyFile, "utf8").trim();
  expect([key, statSync(keyFile).mode & 0o777]).toEqual([expect.stringMatching(/^slk_[0-9a-f]{48}$/), 0o600]);
  expect(cloud).toMatchObject({ databases: ["sluice-other", "sluice"], buckets: ["sluice"], cors: BUCKET_CORS });
  expect(cloud.secrets).toEqual({ SLUICE_ADMIN_KEY: key });
  expect(cloud.requests.map(({ url }) => url)).toEqual([`${ADDRESS}/api/health`]);
  for (const words of [`running at ${ADDRESS}`, keyFile, "Object Read & Write"]) expect(printed).toContain(words);
});

test("a rerun adds a missing R2 key, and replaces no secret unless told to", async () => {
  const { cloud, run, keyFile } = setUp();
  await run();
  const SLUICE_ADMIN_KEY = cloud.secrets.SLUICE_ADMIN_KEY;
  const whole = { SLUICE_ADMIN_KEY, ...R2_KEY, R2_S3_URL: `https://${ACCOUNT}.r2.cloudflarestorage.com/sluice` };
  expect(await run({ ...R2_KEY, R2_ACCESS_KEY_ID: `${R2_KEY.R2_ACCESS_KEY_ID}\r\n` })).toContain("straight to R2");
  expect(await run()).not.toContain("Object Read & Write");
  expect(await run(OTHER_KEY)).toContain("--replace-r2-key");
  expect(cloud.secrets).toEqual(whole);
  await run(OTHER_KEY, { replaceR2Key: true });
  expect(cloud.secrets).toEqual({ ...whole, ...OTHER_KEY });
  expect(readFileSync(keyFile, "utf8").trim()).toBe(SLUICE_ADMIN_KEY);
});

test("secrets travel in a private file that is removed, and are never printed or on a command line", async () => {
  const { cloud, run } = setUp();
  const seen = (await run(R2_KEY)) + JSON.stringify(cloud.calls);
  for (const secret of [cloud.secrets.SLUICE_ADMIN_KEY, ...Object.values(R2_KEY)]) expect(seen).not.toContain(secret);
  expect(cloud.secretFiles.map(({ path, mode }) => [existsSync(path), mode])).toEqual([[false, 0o600]]);
});

const STEPS = ["whoami", "secret list", "d1 list", "r2 bucket info", "d1 create", "r2 bucket create", "r2 bucket cors"];

test.each([...STEPS, "d1 migrations", "deploy"])("a run that fails at %s is finished by the next", async (step) => {
  const { cloud, run, keyFile } = setUp({ faults: { [step]: apiError("Service unavailable", 10013) } });
  const cause = STEPS.includes(step) ? "Service unavailable \\[code: 10013\\]" : "see its message above";
  await expect(run(R2_KEY)).rejects.toThrow(new RegExp(`^\`wrangler ${step}.*${cause}\\); .* again\\.$`));
  expect(cloud.secrets).toBeNull();
  cloud.faults = {};
  await run(R2_KEY);
  expect(cloud.secrets).toMatchObject({ ...R2_KEY, SLUICE_ADMIN_KEY: readFileSync(keyFile, "utf8").trim() });
});

const TWO = [ACCOUNT, "b".repeat(32)].map((id) => ({ id, name: id[0] }));

test.each([
  ["no login", { accounts: null }, {}, "run `npx wrangler login`"],
  ["a bad token", { faults: { whoami: apiError("Invalid access token", 9109) } }, {}, "valid CLOUDFLARE_API_TOKEN"],
  ["several accounts", { accounts: TWO }, {}, `set CLOUDFLARE_ACCOUNT_ID to ${ACCOUNT} (a) or`],
  ["another's account", {}, { CLOUDFLARE_ACCOUNT_ID: "c" }, 'has no account "c"'],
  ["R2 not enabled", { faults: { r2: apiError("Please enable R2", 10042) } }, {}, "enable it at"],
  ["unreadable secrets", { faults: { secret: failed("fetch failed") } }, {}, "(fetch failed)"],
  ["the simulator's dummy pair", {}, LOCAL_S3, "R2_ACCESS_KEY_ID is not the 32 hex digits"],
  ["half a key", {}, { R2_ACCESS_KEY_ID: R2_KEY.R2_ACCESS_KEY_ID }, "R2_SECRET_ACCESS_KEY is not set"],
])("%s gets one sentence, and nothing is made", async (_, state, env, words) => {
  const { cloud, run } = setUp(state);
  const { message } = await run(env).catch((error) => error);
  expect([message.includes(words), message]).toEqual([true, expect.stringMatching(/^[^\n]+\.$/)]);
  expect(cloud).toMatchObject({ databases: ["sluice-other"], buckets: [], secrets: null });
});

test("a key that R2 refuses is not set, and a declined deployment is no success", async () => {
  const { cloud, run } = setUp({ r2Status: 403, faults: { deploy: { ok: true, stdout: "", stderr: "" } } });
  await expect(run(R2_KEY)).rejects.toThrow("R2 refused the key (403)");
  await expect(run()).rejects.toThrow("left the Worker as it was");
  expect(cloud.secrets).toBeNull();
});

test("the chosen account, jurisdiction and domain are used", async () => {
  const { cloud, run } = setUp({ accounts: TWO, targets: [ADDRESS, "data.example.com (custom domain)"] });
  const printed = await run({ ...R2_KEY, CLOUDFLARE_ACCOUNT_ID: TWO[1].id }, {}, IN_EUROPE);
  expect(printed).toContain("running at https://data.example.com\n");
  expect(cloud.secrets.R2_S3_URL).toBe(`https://${TWO[1].id}.eu.r2.cloudflarestorage.com/sluice`);
  cloud.targets = ["example.com/* (zone name: example.com)"];
  await expect(run({ CLOUDFLARE_ACCOUNT_ID: ACCOUNT })).rejects.toThrow("give it with --url");
  expect(await run({ CLOUDFLARE_ACCOUNT_ID: ACCOUNT }, { url: "https://example.com" })).toContain(
    "at https://example.com",
  );
});

test.each([
  [() => Promise.reject(new TypeError("fetch failed")), "does not answer"],
  [async () => new Response("<html>"), "answers 200 and not as Sluice does"],
  [async () => Response.json({ error: "No tables; migrate.", code: "not_configured" }, { status: 503 }), "No tables"],
])("the health route is waited for, and then its trouble is named (%#)", async (unwell, words) => {
  const { cloud, run } = setUp();
  const well = cloud.health;
  cloud.health = unwell;
  await expect(run()).rejects.toThrow(words);
  cloud.health = () => {
    cloud.health = well;
    return unwell();
  };
  expect(await run()).toContain("running at");
});

test("--dry-run shows the plan, and asks nothing of Cloudflare", async () => {
  const { cloud, run, keyFile } = setUp({ accounts: null });
  expect(await run(R2_KEY, { dryRun: true })).toMatch(/database sluice.*bucket sluice.*cron 17 \* \* \* \*/s);
  expect([cloud.calls.map(({ args }) => args), cloud.requests]).toEqual([[["deploy", "--dry-run"]], []]);
  expect(existsSync(keyFile)).toBe(false);
});

test("a damaged wrangler.toml is named", async () => {
  const folder = tempTree({ "broken.toml": 'name = "a"\nmain = ', "bare.toml": 'name = "a"' });
  await expect(readTarget(join(folder, "broken.toml"))).rejects.toThrow("cannot be read at line 2");
  await expect(readTarget(join(folder, "bare.toml"))).rejects.toThrow("database_name");
});

test("the CORS policy allows all that a ticket sends", async () => {
  const issue = ticketOffice(LOCAL_S3, "http://127.0.0.1");
  const [{ allowed }] = BUCKET_CORS.rules;
  for (const action of ["read", "put", "part"]) {
    const permit = { action, key: "k", size: 1, sha256: "00", md5: "00", multipart_id: "m", number: 1 };
    const { method, headers } = await issue(permit);
    expect(allowed.methods).toContain(method);
    for (const name of [...Object.keys(headers), "Range"]) expect(allowed.headers).toContain(name.toLowerCase());
  }
});

test("every command and flag is in wrangler's own help", async () => {
  const { cloud, run } = setUp();
  await run(R2_KEY, {}, IN_EUROPE);
  expect(cloud.calls).toHaveLength(9);
  await pLimit(2).map(cloud.calls, async ({ args }) => {
    const command = args.join(" ").replace(/( (sluice|DB))?( --.*)?$/, "");
    const help = await realWrangler([...command.split(" "), "--help"]);
    expect(help).toMatch(new RegExp(`^wrangler ${command}( [<[].*)?$`, "m"));
    for (const flag of [...args.filter((arg) => arg.startsWith("--")), "--config"]) {
      expect(help).toMatch(new RegExp(`^ +(-\\w, )?${flag}[ ,]`, "m"));
    }
  });
});

test("what wrangler would upload has the secrets, no invocation logs and no local credential", async () => {
  mkdirSync(CONSOLE, { recursive: true });
  const folder = tempTree({ "secrets.json": JSON.stringify(R2_KEY) });
  const [secrets, form] = [join(folder, "secrets.json"), join(folder, "upload")];
  const printed = await realWrangler(["deploy", "--secrets-file", secrets, "--outfile", form, "--dry-run"]);
  const upload = readFileSync(form, "utf8");
  const metadata = JSON.parse(/^\{.*"main_module".*$/m.exec(upload)[0]);
  expect(metadata.observability).toMatchObject({
    redact_query_string: true,
    logs: { enabled: true, invocation_logs: false },
  });
  expect(metadata.bindings).toContainEqual({
    name: "R2_ACCESS_KEY_ID",
    type: "secret_text",
    text: R2_KEY.R2_ACCESS_KEY_ID,
  });
  expect(metadata.keep_bindings).toContain("secret_text");
  expect(upload.includes(LOCAL_S3.R2_ACCESS_KEY_ID)).toBe(false);
  expect(printed).not.toContain(R2_KEY.R2_SECRET_ACCESS_KEY);
});
