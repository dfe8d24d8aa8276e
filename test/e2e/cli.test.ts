// Usage, signing in, and the commands that manage keys, collections and schemas.
import { once } from "node:events";
import { existsSync, readFileSync, statSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { LocalDataSource } from "../../client/node/index.ts";
import { cli, clientFor, expectSentence, freshCollection, freshName, PRESIGNED, tempTree } from "./harness.ts";

const SCHEMA = [{ name: "a.txt", min_occurrence: 1 }];
const SCHEMA_FILE = { "schema.json": JSON.stringify(SCHEMA) };

describe("usage", () => {
  test.each([
    ["", "upload"],
    ["login", "SLUICE_API_KEY"],
    ["keys create", "--role"],
    ["create", "--schema"],
    ["check", "--listing"],
    ["schema get", "--json"],
    ["schema set", "--none"],
    ["upload", "--skip-invalid"],
    ["download", "--yes"],
    ["ls", "--recursive"],
    ["cat", "--version"],
  ])("`sluice %s --help` needs no server", async (command, word) => {
    const help = await cli([...command.split(" ").filter(Boolean), "--help"], { server: null });
    expect(help).toMatchObject({ code: 0, stderr: "" });
    expect(help.stdout).toContain(`Usage: sluice ${command}`);
    expect(help.stdout).toContain(word);
  });

  test.each([
    ["uplod", "Did you mean upload?"],
    ["upload .", "missing required argument"],
    ["upload . project", "PROJECT/COLLECTION"],
    ["create p/c/path", "PROJECT/COLLECTION"],
    ["check --schema s.json", "a folder or --listing"],
    ["check --schema - --listing -", "both be stdin"],
    ["schema set p/c", "schema file or --none"],
    ["ls p --version 2", "need a collection"],
    ["cat p/c/a --version 0", "whole number"],
    ["keys create k --role owner", "read, write, admin"],
    ["keys create k --expires 2130-02-31", "a date such as"],
    ["login 127.0.0.1", "not a server's address"],
    ["ls --\x1b[2J", "--\\x1b[2J"],
  ])("%j is wrong usage", async (command, words) => {
    const result = await cli(command.split(" "), { server: null });
    expect(result).toMatchObject({ code: 2, stdout: "" });
    expect(result.stderr).toMatch(/^sluice: /);
    expect(result.stderr).toContain(words);
  });

  test("with --json, wrong usage and failures print the one error shape", async () => {
    const [wrong, failed] = await Promise.all([cli(["upload", "--json"]), cli(["ls", freshName(), "--json"])]);
    expect([wrong.code, wrong.json()]).toEqual([2, { code: "usage", error: expect.stringContaining("DIR") }]);
    expect([failed.code, failed.json()]).toMatchObject([1, { code: "not_found", error: expect.any(String) }]);
  });
});

describe("login", () => {
  const signedOut = (files = {}) => ({ server: null, env: { SLUICE_CONFIG: join(tempTree(files), "login.json") } });

  test("saves a piped key, privately, for later commands and for that server alone", async () => {
    const options = signedOut();
    expectSentence(await cli(["ls"], options), "sluice login");
    const login = await cli(["login", `${PRESIGNED.url}/`, "--json"], {
      ...options,
      input: `${PRESIGNED.adminKey}\r\n`,
    });
    expect(login.json()).toEqual({ url: PRESIGNED.url, role: "admin" });
    expect(login.stderr).not.toContain(PRESIGNED.adminKey);
    expect(statSync(options.env.SLUICE_CONFIG).mode & 0o777).toBe(0o600);
    expect((await cli(["ls"], options)).code).toBe(0);
    const elsewhere = { ...options.env, SLUICE_URL: `${PRESIGNED.url}/other` };
    expectSentence(await cli(["ls"], { server: null, env: elsewhere }), "not signed in");
  });

  test("a wrong key is not saved", async () => {
    const options = signedOut();
    const { code, stderr } = await cli(["login", PRESIGNED.url], { ...options, input: "slk_wrong\n" });
    expect([code, stderr]).toEqual([1, expect.stringContaining("The key is wrong")]);
    expect(existsSync(options.env.SLUICE_CONFIG)).toBe(false);
  });

  test("an address where nothing listens is named", async () => {
    const probe = createServer().listen(0, "127.0.0.1");
    await once(probe, "listening");
    const url = `http://127.0.0.1:${(probe.address() as AddressInfo).port}`;
    await once(probe.close(), "close");
    expectSentence(await cli(["login", url]), `Cannot reach ${url}`);
  });

  test("a damaged login is named, and signing in again mends it", async () => {
    const options = signedOut({ "login.json": "{" });
    expectSentence(await cli(["ls"], options), "cannot be read");
    await cli(["login", PRESIGNED.url], { ...options, input: PRESIGNED.adminKey });
    expect(JSON.parse(readFileSync(options.env.SLUICE_CONFIG, "utf8")).url).toBe(PRESIGNED.url);
  });
});

test("a key is printed alone, does what its role allows, is listed without its secret, and can be revoked", async () => {
  const { project, address } = await freshCollection();
  const label = `${freshName()}\u202e`;
  const made = await cli(["keys", "create", label, "--project", project.name, "--expires", "1d"]);
  expect(made.stdout).toMatch(/^slk_\w+\n$/);
  const env = { SLUICE_API_KEY: made.stdout.trim() };
  expect((await cli(["ls"], { env })).stdout).toBe(`${project.name}\n`);
  expectSentence(await cli(["upload", tempTree({ a: "a" }), address], { env }), "write");

  const [text, json] = await Promise.all([cli(["keys", "ls"]), cli(["keys", "ls", "--json"])]);
  expect(text.stdout).toContain(`\\u202e  (only ${project.name}; until `);
  expect(text.stdout + json.stdout).not.toContain(env.SLUICE_API_KEY);
  expect(text.stdout + json.stdout).not.toContain("\u202e");
  const { id } = json.json().find((key: { label: string }) => key.label === label);
  expect((await cli(["keys", "revoke", id, "--json"])).json()).toMatchObject({ id });
  expectSentence(await cli(["ls"], { env }), "revoked");
});

describe("create", () => {
  test("makes the project too, and refuses a taken name unless told", async () => {
    const address = `${freshName()}/50% #1`;
    const flags = ["--schema", "schema.json", "--metadata", '{"owner": "aero"}', "--json"];
    const made = await cli(["create", address, ...flags], { cwd: tempTree(SCHEMA_FILE) });
    expect(made.json()).toMatchObject({ name: "50% #1", schema: SCHEMA, metadata: { owner: "aero" } });
    expectSentence(await cli(["create", address]), "already exists");
    expect((await cli(["create", address, "--exist-ok", "--json"])).json()).toEqual(made.json());
  });

  test.each([
    ["runs", '[{"name": "a", "min_occurence": 1}]', "min_occurrence"],
    ["runs", '[\n{"name": }]', "line 2"],
    ["..", "[]", '".."'],
  ])("of %j with the schema %j leaves nothing behind", async (name, input, words) => {
    const project = freshName();
    expectSentence(await cli(["create", `${project}/${name}`, "--schema", "-"], { input }), words);
    await expect(clientFor().getProject(project)).rejects.toMatchObject({ code: "not_found" });
  });
});

describe("schema", () => {
  test("set reads what get prints, and --none removes it", async () => {
    const schema = { schema_name: "one\x9bfile", nodes: SCHEMA };
    const [from, to] = await Promise.all([freshCollection(clientFor(), { schema }), freshCollection()]);
    const { stdout } = await cli(["schema", "get", from.address]);
    expect(stdout).not.toContain("\x9b");
    expect((await cli(["schema", "set", to.address, "-"], { input: stdout })).code).toBe(0);
    expect(await to.collection.getSchema()).toMatchObject(schema);
    await cli(["schema", "set", to.address, "--none"]);
    const none = await cli(["schema", "get", to.address, "--json"]);
    expect([none.json().nodes, none.stderr]).toEqual([null, expect.stringContaining("accepts anything")]);
  });

  test("one that the stored tree breaks is refused with the report", async () => {
    const { collection, address } = await freshCollection();
    await collection.upload(new LocalDataSource(tempTree({ "b.txt": "b" })));
    const result = await cli(["schema", "set", address, "schema.json"], { cwd: tempTree(SCHEMA_FILE) });
    expect(result).toMatchObject({ code: 1, stdout: "" });
    expect(result.stderr).toContain("\n  Missing required item: /a.txt\n");
    expect((await collection.getSchema()).nodes).toBeNull();
  });
});

describe("check, with no server", () => {
  const check = (files: Record<string, string>, args: string[], input?: Uint8Array) =>
    cli(["check", ...args, "--schema", "schema.json"], {
      server: null,
      cwd: tempTree({ ...SCHEMA_FILE, ...files }),
      input,
    });

  test("passes a right folder, and counts junk", async () => {
    const result = await check({ "d/a.txt": "", "d/.DS_Store": "" }, ["d"]);
    expect(result).toMatchObject({ code: 0, stdout: "Passed: 1 file checked, 1 ignored.\n", stderr: "" });
  });

  test("refuses a wrong one with hints", async () => {
    const result = await check({ "d/a.TXT": "" }, ["d"]);
    expect(result).toMatchObject({ code: 1, stderr: "" });
    expect(result.stdout).toMatch(/Unexpected item: \/a\.TXT\n +hint: .*a\.txt/);
  });

  test("reads a listing as PowerShell writes it", async () => {
    const result = await check({}, ["--listing", "-", "--json"], Buffer.from("\ufeffa.txt\r\nb.txt\r\n", "utf16le"));
    expect([result.code, result.json()]).toMatchObject([1, { ok: false, errors: ["Unexpected item: /b.txt"] }]);
  });

  test("names a folder that is not there", async () => {
    expectSentence(await check({}, ["nowhere"]), '"nowhere" does not exist');
  });
});
