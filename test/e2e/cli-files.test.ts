// The commands that move and read files.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { progressLine } from "../../client/cli/progress.ts";
import { LocalDataSource } from "../../client/node/index.ts";
import { CLI } from "../../scripts/checkout.ts";
import {
  cli,
  clientFor,
  expectSentence,
  type Files,
  freshCollection,
  noise,
  PRESIGNED,
  tempTree,
  treeOf,
} from "./harness.ts";

const schema = [{ name: "a.txt", min_occurrence: 1, description: "The \x1b[31minput" }];

async function holding(files: Files) {
  const fresh = await freshCollection();
  await fresh.collection.upload(new LocalDataSource(tempTree(files)));
  return fresh;
}

describe("upload", () => {
  test("a wrong folder is refused with its report, and no byte is sent", async () => {
    const { address } = await freshCollection(clientFor(), { schema });
    const args = ["upload", tempTree({ "b.txt": "b" }), address];
    const [words, json] = await Promise.all([cli(args), cli([...args, "--json"])]);
    expect([words.code, json.code]).toEqual([1, 1]);
    expect(words.stdout).toMatch(/^Refused: nothing was stored, 0 B sent\.\n {2}Missing required item: \/a\.txt\n/);
    expect(words.stdout).toContain("rule: The \\x1b[31minput");
    expect(json.json()).toMatchObject({ status: "failed", files_failed: 1, bytes_sent: 0 });
  });

  test("--dry-run stores nothing, and --skip-invalid stores the rest", async () => {
    const { collection, address } = await freshCollection(clientFor(), { schema });
    const args = ["upload", tempTree({ "a.txt": "a", "b.txt": "b", ".DS_Store": "" }), address, "--skip-invalid"];
    expect((await cli([...args, "--dry-run"])).stdout).toMatch(/^Dry run: would upload 1 file, 1 skipped, 1 ignored/);
    expect(await collection.listItems()).toEqual([]);
    const { code, stdout } = await cli(args);
    expect([code, stdout]).toEqual([0, expect.stringMatching(/^Uploaded 1 file.*\n {2}Unexpected item: \/b\.txt/)]);
    expect(await collection.listItems()).toMatchObject([{ name: "a.txt" }]);
  });

  test("--replace with --new-version leaves the old version for --version to read", async () => {
    const { address } = await holding({ "old.txt": "old" });
    const upload = await cli(["upload", tempTree({ "new.txt": "new" }), address, "--replace", "--new-version"]);
    expect(upload.stdout).toBe("Uploaded 1 file, 1 removed; 3 B sent; version 2.\n");
    const copy = tempTree();
    const [now, before, content] = await Promise.all([
      cli(["ls", address, "--json"]),
      cli(["ls", address, "--json", "--version", "1"]),
      cli(["cat", `${address}/old.txt`, "--version", "1"]),
      cli(["download", address, copy, "--version", "1"]),
    ]);
    expect([now.json(), before.json()]).toMatchObject([[{ name: "new.txt" }], [{ name: "old.txt" }]]);
    expect(content.stdout).toBe("old");
    expect(treeOf(copy)).toEqual(treeOf(tempTree({ "old.txt": "old" })));
  });

  test("a name with a terminal escape is refused, and spelled out", async () => {
    const { address } = await freshCollection();
    const { code, stdout } = await cli(["upload", tempTree({ "a\x1b[2J.txt": "a" }), address]);
    expect([code, stdout]).toEqual([1, expect.stringContaining("a\\x1b[2J.txt")]);
    expect(stdout).not.toContain("\x1b");
  });
});

test("odd names are the same in upload, ls, cat and download", async () => {
  const names = ["a#1.txt", "50%.csv", "%3A.txt", "a+b c.dat", `it's "x"?.txt`, "__proto__", "数据/🌊 ", "-r"];
  const folder = tempTree({ ...Object.fromEntries(names.map((name) => [name, name])), "empty/": null });
  const [target, copy] = [`${(await freshCollection()).address}/to #1`, tempTree()];
  expect((await cli(["upload", folder, target])).code).toBe(0);
  const [listed, content, download] = await Promise.all([
    cli(["ls", target, "--recursive"]),
    cli(["cat", `${target}/%3A.txt`]),
    cli(["download", target, copy, "--json"]),
  ]);
  const paths = [...listed.stdout.matchAll(/^\S+ \S+ +(?:-|\d+ B) {2}(.*)$/gm)].map((match) => match[1]);
  expect(paths.sort()).toEqual([...names, "empty/", "数据/"].sort());
  expect(content.stdout).toBe("%3A.txt");
  expect(download.json()).toMatchObject({ status: "completed", files_downloaded: names.length });
  expect(treeOf(copy)).toEqual(treeOf(folder));
});

test("ls --json is one array, empty or long, and ls of a project counts its files", async () => {
  const files = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`f${index}`, "x"]));
  const { project, address } = await holding({ ...files, "empty/": null });
  const [long, empty, collections] = await Promise.all([
    cli(["ls", address, "--json"]),
    cli(["ls", `${address}/empty`, "--json"]),
    cli(["ls", project.name]),
  ]);
  expect([long.json().length, empty.json()]).toEqual([201, []]);
  expect(collections.stdout).toBe("runs  (version 1, 200 files, 200 B)\n");
});

test("cat writes bytes as they are, and ends quietly when its reader leaves", async () => {
  const bytes = noise(2_000_000);
  const { address } = await holding({ "a.bin": bytes });
  expect((await cli(["cat", `${address}/a.bin`])).bytes.equals(bytes)).toBe(true);
  const env = { ...process.env, SLUICE_URL: PRESIGNED.url, SLUICE_API_KEY: PRESIGNED.adminKey };
  for (const command of ["cat", "ls"]) {
    const child = spawn(process.execPath, [CLI, command, `${address}/a.bin`], { env });
    child.stdout.destroy();
    expect(await Promise.all([text(child.stderr), once(child, "close")])).toEqual(["", [0, null]]);
  }
});

test("a wrong path gets one sentence", async () => {
  const { address } = await holding({ "d/a.txt": "a" });
  const cases: [string[], string][] = [
    [["upload", "nowhere", address], '"nowhere" does not exist'],
    [["upload", tempTree({ a: "a" }), `${address}/../x`], '".."'],
    [["download", `${address}/../x`, "out"], '".."'],
    [["ls", address.slice(0, -1)], 'did you mean "runs"?'],
    [["cat", `${address}/d`], "is a folder"],
    [["cat", `${address}/\x1b[2J`], "\\x1b[2J"],
  ];
  await Promise.all(cases.map(async ([args, words]) => expectSentence(await cli(args), words)));
});

test("a download that cannot write says why, and fails", async () => {
  const { address } = await holding({ "a.txt": "a" });
  const { code, stdout } = await cli(["download", address, join(tempTree({ taken: "" }), "taken")]);
  expect([code, stdout]).toEqual([1, expect.stringMatching(/^Nothing was downloaded\.\n.*is a file where a folder/)]);
});

test("the progress line keeps files, bytes, rate and time left within the terminal's width", () => {
  const sizes = { bytes_done: 100 * 2 ** 20, total_bytes: 200 * 2 ** 20 };
  const progress = { phase: "sending", files_done: 4050, total_files: 8100, ...sizes } as const;
  const figures = "4,050/8,100 files  100.0 MiB/200.0 MiB  10.0 MiB/s  10s left";
  expect(progressLine(progress, 10, 120)).toBe(`[##########----------] ${figures}`);
  expect(progressLine(progress, 10, 79)).toBe(`[########--------] ${figures}`);
  expect(progressLine(progress, 10, 60)).toBe(figures);
  expect(progressLine({ ...progress, bytes_done: 100 }, 1, 79)).not.toContain("left");
});
