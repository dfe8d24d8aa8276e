import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generateSchemaFromPath, LocalDataSource } from "../../client/node/index.ts";
import { generateSchema } from "../../client/schema.ts";
import { cli, clientFor, expectSentence, freshCollection, freshName, tempTree } from "./harness.ts";

const runs = (...numbers) =>
  Object.fromEntries(
    numbers.flatMap((n) => [
      [`run_00${n}/in.dat`, "in"],
      [`run_00${n}/out.vtk`, "out"],
    ]),
  );
const PATHS = Object.keys(runs(1, 2, 3));
const generate = (args, input?) => cli(["schema", "generate", ...args], { server: null, input });

test("a collection stores the schema made from a folder under its name, admits the next run and refuses a wrong one", async () => {
  const files = Object.fromEntries(PATHS.map((path) => [`wind tunnel/${path}`, ""]));
  const schema = await generateSchemaFromPath(join(tempTree(files), "wind tunnel/"), { default_required: true });
  const { project, collection } = await freshCollection(clientFor(), { schema });
  expect(await project.getCollection("runs")).toMatchObject({ schema_name: "wind tunnel", schema: [...schema] });
  expect((await collection.upload(new LocalDataSource(tempTree(runs(4))))).status).toBe("completed");
  const wrong = await collection.upload(new LocalDataSource(tempTree({ "run_005/in.dat": "" })));
  expect(wrong.errors).toEqual(["Missing required item: /run_005/out.vtk"]);
});

test("the command prints the bare list, sums up on stderr, and leaves out what an upload would", async () => {
  const result = await generate([
    tempTree({ ...runs(1, 2, 3), ".DS_Store": "", ".sluiceignore": "*.tmp", "a.tmp": "" }),
  ]);
  expect(result).toMatchObject({ code: 0, stderr: "Described 6 files with 1 pattern and 2 names; 3 ignored.\n" });
  expect(result.json()).toEqual(generateSchema(PATHS));
});

test("with --name it prints a named schema, which create reads", async () => {
  const result = await generate(["--listing", "-", "--required", "--name", "runs v1"], `\ufeff${PATHS.join("\r\n")}`);
  expect(result.json()).toEqual({ schema_name: "runs v1", nodes: generateSchema(PATHS, { default_required: true }) });
  const address = `${freshName()}/runs`;
  await cli(["create", address, "--schema", "-"], { input: result.stdout });
  expect(await clientFor().get(address)).toMatchObject({ schema_name: "runs v1" });
});

test.each([
  ["--min-files-for-pattern", "3"],
  ["--similarity-threshold", "1"],
  ["--confidence-threshold", "0.9"],
])("%s %s keeps two names exact", async (flag, value) => {
  const result = await generate(["--listing", "-", flag, value], "a1.txt\na2.txt");
  expect(result.json().map(({ name }) => name)).toEqual(["a1.txt", "a2.txt"]);
});

test("an empty folder gives an empty list and a warning", async () => {
  expect(await generate([tempTree()])).toMatchObject({
    code: 0,
    stdout: "[]\n",
    stderr: expect.stringContaining("Warning: There are no files"),
  });
});

test("a space at the end of a listed path is pointed out", async () => {
  expect((await generate(["--listing", "-"], "a.txt \n")).stderr).toContain('Warning: "a.txt " ends in a space');
});

test("a missing folder, or a link that an upload would refuse, is named", async () => {
  expectSentence(await generate(["nowhere"]), '"nowhere" does not exist');
  const folder = tempTree(runs(1));
  symlinkSync("gone", join(folder, "latest"));
  expectSentence(await generate([folder]), "/latest is a link to nothing");
});

test.each([
  [[], "either a folder or --listing"],
  [[".", "--similarity-threshold", "70"], "from 0 to 1"],
])("%j is wrong usage", async (args, words) => {
  expect(await generate(args)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(words) });
});
