// `npm start`, run in a copy of the checkout, so that its dist/ and .sluice/ are its own.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { Sluice } from "../../client/index.ts";
import { LocalDataSource } from "../../client/node/index.ts";
import { ROOT } from "../../scripts/checkout.ts";
import { tempTree } from "./harness.ts";

const SETTLING = { timeout: 60_000, interval: 100 };
let checkout: string;

beforeAll(() => {
  checkout = mkdtempSync(join(tmpdir(), "sluice-checkout-"));
  const filter = (path: string) => !/^(?:\.|(?:node_modules|dist|test)$)/.test(relative(ROOT, path));
  cpSync(ROOT, checkout, { recursive: true, filter });
  symlinkSync(join(ROOT, "node_modules"), join(checkout, "node_modules"));
});

afterAll(() => rmSync(checkout, { recursive: true, force: true }));

/** The living processes that are in `group` or `known`, and their descendants. */
function processesOf(group: number, known: number[] = []): number[] {
  const table = execFileSync("ps", ["-A", "-o", "pid=,ppid=,pgid=,stat="], { encoding: "utf8" }).trim().split("\n");
  const rows = table.map((row) => row.trim().split(/\s+/)).filter((row) => !row[3]?.startsWith("Z"));
  const found = new Set<number>();
  for (let size = -1; size < found.size; ) {
    size = found.size;
    for (const [pid = 0, parent = 0, pgid] of rows.map((row) => row.map(Number))) {
      if (pgid === group || found.has(parent) || known.includes(pid)) found.add(pid);
    }
  }
  return [...found];
}

/** Runs Node in the copy as npm would, in a process group of its own. */
function launch(args: string[], settings: Record<string, string> = {}, program = process.execPath) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("SLUICE_"));
  const env = { ...Object.fromEntries(inherited), INIT_CWD: checkout, ...settings };
  const child = spawn(program, args, { cwd: checkout, env, detached: true });
  const pid = child.pid as number;
  const run = { pid, stdout: "", stderr: "", code: once(child, "close").then(([code]) => code), child };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      run[name] += text;
    });
  }
  onTestFinished(() => {
    if (processesOf(pid).length > 0) process.kill(-pid, "SIGKILL");
  });
  return run;
}

async function start(args: string[], settings?: Record<string, string>) {
  const run = launch(["scripts/start.ts", ...args], settings);
  await new Promise((resolve, reject) => {
    run.child.stdout.on("data", () => run.stdout.includes("npm run sluice -- ") && resolve(null));
    run.code.then(() => reject(new Error(run.stderr)));
  });
  /** Signals the script or its whole group, and sees that nothing is left. Gives the exit code. */
  const end = async (target: "script" | "group", signal: NodeJS.Signals) => {
    const before = processesOf(run.pid);
    expect(before.length).toBeGreaterThan(2);
    process.kill(target === "group" ? -run.pid : run.pid, signal);
    await expect.poll(() => processesOf(run.pid, before), SETTLING).toEqual([]);
    return run.code;
  };
  return { url: /running at (\S+)/.exec(run.stdout)?.[1] as string, printed: run.stdout, end };
}

async function refusal(args: string[], settings?: Record<string, string>) {
  const run = launch(["scripts/start.ts", ...args], settings);
  return [await run.code, run.stderr];
}

/** Uploads a file, and gives the paths that bytes were sent to. */
async function uploadTo(url: string, apiKey: string, address: `${string}/${string}`): Promise<string[]> {
  const puts: string[] = [];
  const sluice = new Sluice({ url, apiKey, onRequest: (sent) => void (sent.method === "PUT" && puts.push(sent.url)) });
  const [project = "", name = ""] = address.split("/");
  const collection = await (await sluice.createProject(project)).createCollection(name);
  expect(await collection.upload(new LocalDataSource(tempTree({ "a.txt": "kept" })))).toMatchObject({ bytes_sent: 4 });
  return puts.map((put) => new URL(put).pathname);
}

const isPresigned = (path: string) => path.startsWith("/cdn-cgi/local/r2/s3/");

test("the first run shows the demo; a later one has the same key and data, even after a kill", async () => {
  const first = await start(["--port", "0"]);
  expect(first.printed).toMatch(
    /Refused: nothing was stored, 0 B sent.*did you mean parameters\.dat\?.*Uploaded \d+ files/s,
  );
  const keyFile = join(checkout, ".sluice/data/admin-key");
  const key = readFileSync(keyFile, "utf8").trim();
  expect(statSync(keyFile).mode & 0o777).toBe(0o600);
  expect(first.printed.split("\n").filter((line) => line.includes(key))).toEqual([
    `  console    ${first.url}/#key=${key}`,
  ]);
  expect(existsSync(join(checkout, "dist/cli.js"))).toBe(true);

  const [, next = ""] = /npm run sluice -- (.*)/.exec(first.printed) ?? [];
  const suggested = launch(["scripts/sluice.ts", ...next.split(" ")]);
  expect([await suggested.code, suggested.stdout]).toEqual([0, expect.stringContaining("simulation_003/case.json")]);
  expect(await refusal(["--port", "0"])).toEqual([1, expect.stringContaining(`already served at ${first.url}`)]);
  expect((await uploadTo(first.url, key, "mine/runs")).some(isPresigned)).toBe(true);
  await first.end("group", "SIGKILL");

  const second = await start(["--port", new URL(first.url).port]);
  expect(second.url).toBe(first.url);
  expect(second.printed).not.toContain("Uploading");
  expect(await (await new Sluice({ url: second.url, apiKey: key }).get("mine/runs/a.txt")).text()).toBe("kept");
  expect(await second.end("group", "SIGINT")).toBe(0);
});

test("--data, --no-demo, --no-presign and a given key are obeyed, and SIGTERM ends everything", async () => {
  const [typedIn, apiKey] = [tempTree(), 'it\'s $HOME "é" #1 \\n\\$x=%\\'];
  const flags = ["--port", "0", "--data", "my data", "--no-demo", "--no-presign"];
  const { url, end } = await start(flags, { INIT_CWD: typedIn, SLUICE_ADMIN_KEY: apiKey });
  expect(await new Sluice({ url, apiKey }).listProjects()).toEqual([]);
  const puts = await uploadTo(url, apiKey, "mine/runs");
  expect([puts.length > 0, puts.some(isPresigned)]).toEqual([true, false]);
  expect(await end("script", "SIGTERM")).toBe(0);
  const kept = [".gitignore", "admin-key", "settings.env"].filter((name) => existsSync(join(typedIn, "my data", name)));
  expect(kept).toEqual([".gitignore"]);
});

test("it ends when the shell that npm put it in is ended", async () => {
  const line = ['"$0" scripts/start.ts --port 0 --data "$1"; exit', process.execPath, tempTree()];
  const shell = launch(["-c", ...line], { npm_lifecycle_event: "start" }, "sh");
  await expect.poll(() => shell.stdout, SETTLING).toContain("Starting");
  shell.child.kill("SIGTERM");
  await expect.poll(() => processesOf(shell.pid), SETTLING).toEqual([]);
  expect(shell.stderr).toBe("");
});

test("a busy port, a wrong port and a file as the data folder are named", async () => {
  const busy = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void busy.close());
  await once(busy, "listening");
  const { port } = busy.address() as AddressInfo;
  const results = await Promise.all([
    refusal(["--port", `${port}`, "--data", tempTree()]),
    refusal(["--port", "http"]),
    refusal(["--port", "0", "--data", "package.json"]),
  ]);
  expect(results).toEqual([
    [1, `sluice: Port ${port} is in use or closed to this user; pick another with --port.\n`],
    [2, expect.stringContaining("up to 65535")],
    [1, expect.stringMatching(/^sluice: .* is a file where a folder is needed.*\n$/)],
  ]);
});
