import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, clientFor, expectSentence, freshName, tempTree } from "./harness.ts";

const SCHEMA = '\ufeff{"fields": { // by the lab\n"sku": {"type": "string"}, "mass": {"type": "number", "min": 0},}}';

async function samples() {
  const name = freshName();
  const cwd = tempTree({
    "schema.json": SCHEMA,
    "good.csv": "sku;mass;note\r\n007;1,5;=1+1\r\nb;20;Crème\r\n",
    "mixed.jsonl": '{"sku": "c", "mass": 3}\n{"sku": "d", "mass": -1}\n{"sku": "b"}\n',
  });
  const run = (command, ...rest) => cli(["records", command, name, ...rest], { cwd });
  expect((await run("create", "--schema", "schema.json", "--primary-key", "sku")).code).toBe(0);
  expect(await run("import", "good.csv")).toMatchObject({ code: 0, stdout: "Imported 2 records.\n" });
  return { name, cwd, run, records: clientFor().records(name) };
}

test("a bad row stops an import, unless it is to be skipped, and a clash is left out", async () => {
  const { name, run, records } = await samples();
  const refused = await run("import", "mixed.jsonl");
  expect(refused).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining("line 2: Field 'mass'") });
  expect((await records.info()).record_count).toBe(2);
  const skipping = await run("import", "mixed.jsonl", "--skip-invalid", "--json");
  const errors = [
    { line: 2, field: "mass" },
    { line: 3, field: "sku", constraint: "unique" },
  ];
  expect(skipping.json()).toMatchObject({
    status: "completed",
    rows_imported: 1,
    rows_invalid: 1,
    rows_clashed: 1,
    errors,
  });
  const piped = await cli(["records", "import", name, "-"], { input: '[{"sku": "c"}, {"sku": "e"}]' });
  expect([skipping.code, piped.code, piped.stdout]).toEqual([0, 1, expect.stringContaining("1 row that clashed")]);
  expect((await records.find()).map(({ id }) => id)).toEqual(["007", "b", "c", "e"]);
});

test("records are read, found and exported", async () => {
  const { name, cwd, run } = await samples();
  await run("index", "note", "--search");
  const [got, found, searched, unreadable, , listed, info] = await Promise.all([
    run("get", "007"),
    run("find", "mass>1", "sku=[007,b]", "--sort", "-mass", "--select", "mass", "--json"),
    run("find", "--search", "creme", "--json"),
    run("find", "mass"),
    run("export", "out.csv"),
    cli(["records", "ls"]),
    run("info"),
  ]);
  expect(got.json()).toEqual({ id: "007", sku: "007", mass: 1.5, note: "=1+1" });
  expect(found.json()).toEqual([
    { id: "b", mass: 20 },
    { id: "007", mass: 1.5 },
  ]);
  expect(searched.json()).toMatchObject([{ id: "b" }]);
  expect(unreadable).toMatchObject({ code: 2, stderr: expect.stringContaining("reynolds>=1e5") });
  expect(readFileSync(join(cwd, "out.csv"), "utf8")).toBe("id,sku,mass,note\n007,007,1.5,'=1+1\nb,b,20,Crème\n");
  for (const { stdout } of [listed, info]) expect(stdout).toContain(`${name}  (2 records`);
});

test("the schema is changed, and records and the collection are removed", async () => {
  const { name, run, records } = await samples();
  const merged = await cli(["records", "schema", name, "-", "--merge", "--json"], { input: '{"mass": {"max": 99}}' });
  expect(merged.json()).toMatchObject({ version: 2, primary_key_alias: "sku", fields: { mass: { min: 0, max: 99 } } });
  expect((await run("rm", "007", "b")).code).toBe(0);
  expect((await run("trash", "--json")).json()).toHaveLength(2);
  await run("restore", "b");
  expect((await run("restore")).stdout).toBe("Restored 1 record.\n");
  expect((await run("rm")).code).toBe(1);
  expect(await records.find()).toHaveLength(2);
  await run("rm", "--yes");
  expectSentence(await run("get", "b"), "no record collection");
});

test("the client batches and pages by itself", async () => {
  const records = await clientFor()
    .records<{ n: number }>(freshName())
    .create({ fields: { n: { type: "number", max: 10_499 } } });
  const { successful, failed } = await records.insertMany(Array.from({ length: 10_501 }, (_, n) => ({ n })));
  expect([successful.length, failed]).toMatchObject([10_500, [{ index: 10_500 }]]);
  expect((await records.find({ page_size: 4000 })).map(({ id }) => id)).toEqual(successful);
  const some = await records.find({ sort: [{ field: "n", ascending: false }], skip: 1, limit: 5, page_size: 2 });
  expect(some.map(({ n }) => n)).toEqual([10_498, 10_497, 10_496, 10_495, 10_494]);
});
