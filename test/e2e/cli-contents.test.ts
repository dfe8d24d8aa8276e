import { join } from "node:path";
import { expect, test } from "vitest";
import { checkPath, generateSchemaFromPath } from "../../client/node/index.ts";
import { cli, freshName, tempTree } from "./harness.ts";

const run = (n: number, parameters: string, output = "data") => ({
  [`run_${n}/case.json`]: parameters,
  [`run_${n}/result.vtk`]: output,
  [`run_${n}/log`]: "",
});
const GOOD = {
  ...run(1, '{"reynolds": 5e4, "solver": "simple", "id": "7", "mesh": {"cells": 1}, "residual": NaN, "once": 1}'),
  ...run(2, '{"reynolds": 1e5, "solver": "pimple", "id": "8", "mesh": {"cells": 2}, "residual": 1, "tags": ["a"]}'),
  ...run(3, '{"reynolds": 2e6, "solver": "pimple", "id": "9", "mesh": {"cells": "many"}, "residual": 2, "tags": []}'),
};

test("generation with contents learns types and what all have, and its examples pass", async () => {
  const folder = tempTree({ ...GOOD, "notes.json": "{}" });
  const schema = await generateSchemaFromPath(folder, { contents: true });
  const nodes = Object.fromEntries(schema.flatMap((node) => node.children ?? node).map((node) => [node.name, node]));
  expect(nodes["case.json"].fields).toEqual({
    id: { type: "string", required: true },
    mesh: { type: "object", required: true, properties: { cells: { required: true } } },
    reynolds: { type: "number", required: true },
    solver: { type: "string", required: true },
    tags: { type: "array", items: { type: "string" } },
  });
  expect([nodes["result.vtk"].min_size, nodes.log.min_size, nodes["notes.json"].fields]).toEqual([
    1,
    undefined,
    undefined,
  ]);
  expect(await checkPath(folder, schema)).toMatchObject({ ok: true, warnings: [] });
});

test("a learnt schema refuses an empty output and a missing parameter, and finds the runs that pass", async () => {
  const [good, address] = [tempTree(GOOD), `${freshName()}/runs`];
  const schema = join(
    tempTree({ s: (await cli(["schema", "generate", good, "--contents", "--required"])).stdout }),
    "s",
  );
  const bad = tempTree(run(4, '{"solver": "x", "id": "1", "mesh": {"cells": 1}}', ""));
  const errors = [
    "File too small: /run_4/result.vtk (0 bytes; min_size is 1)",
    "Invalid field: /run_4/case.json: Field 'reynolds' is required (rule: required)",
  ];
  expect((await cli(["check", bad, "--schema", schema, "--json"])).json().errors).toEqual(errors);
  await cli(["create", address, "--schema", schema]);
  expect((await cli(["upload", bad, address, "--json"])).json()).toMatchObject({
    status: "failed",
    bytes_sent: 0,
    errors,
  });

  await cli(["upload", good, address, "--item-metadata", "-"], { input: '\ufeff{"run_2": {"owner": "a\\u001b[2J"}}' });
  const found = await cli(["find", address, "reynolds>=1e5", "solver=pimple", "--name", "*.json", "--json"]);
  expect(found.json().map((item) => item.item_uri)).toEqual(["/run_2/case.json", "/run_3/case.json"]);
  expect((await cli(["find", address, "id=7"])).stdout).toMatch(/^\/run_1\/case\.json {2}id="7" /);
  expect((await cli(["metadata", `${address}/run_2`, '{"checked": true}'])).json()).toEqual({
    owner: "a\x1b[2J",
    checked: true,
  });
  expect((await cli(["find", address, "checked=true"])).stdout).toBe('/run_2/  owner="a\\u001b[2J" checked=true\n');
  expect(await cli(["find", address, "reynolds"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("reynolds>=1e5"),
  });
});
