import { readFileSync } from "node:fs";
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv";
import Ajv2020 from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { clientFor, freshCollection, freshName, PRESIGNED } from "./harness.ts";

const served = async (name) => (await fetch(`${PRESIGNED.url}/api/${name}`)).json();
const EXAMPLE = JSON.parse(readFileSync(new URL("../../examples/simulations.schema.json", import.meta.url), "utf8"));

test("the API's description is valid OpenAPI 3.1", async () => {
  const validator = new Validator();
  expect([await validator.validate(await served("openapi.json")), validator.version]).toEqual([{ valid: true }, "3.1"]);
});

test("what the client sends and gets is as the description says", async () => {
  const { paths, components } = await served("openapi.json");
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  const seen = new Set();
  const watch = async (url, init) => {
    const reply = await fetch(url, init);
    const { pathname } = new URL(url);
    const template = Object.keys(paths).find((one) =>
      new RegExp(`^${one.replace(/\{\w+\}/g, "[^/]+")}$`).test(pathname),
    );
    const { operationId, requestBody, responses } = paths[template]?.[init.method.toLowerCase()] ?? {};
    const conforms = (part, value) => {
      const schema = part?.content["application/json"]?.schema;
      if (schema)
        expect(ajv.validate({ ...schema, components }, JSON.parse(value)) || [operationId, ajv.errors]).toBe(true);
    };
    if (!operationId) return reply;
    if (init.body) conforms(requestBody, init.body);
    conforms(reply.ok ? responses[reply.status] : responses.default, await reply.clone().text());
    seen.add(operationId);
    return reply;
  };
  const { sluice, collection } = await freshCollection(clientFor(PRESIGNED, { fetch: watch }), {
    schema: [{ pattern: ".*" }],
  });
  await collection.upload(new MemoryDataSource({ "a/b": "1" }), { item_metadata: { a: { n: 1 } } });
  const filter = { type: "Condition", content: { field: "n", operator: "Eq", value: 1 } } as const;
  await Promise.all([
    collection.search({ filter }),
    collection.listItems(),
    collection.getItem("none"),
    collection.diff(),
  ]);
  await Promise.all([collection.listVersions(), collection.verify(), collection.createLink({ kind: "share" })]);
  await collection.restore(await collection.deleteItem("a"));
  const records = await sluice.records(freshName()).create({ fields: { n: { type: "number" } } });
  await records.insertMany([{ n: 1 }]);
  await Promise.all([records.find({ filter }), records.info(), records.getSchema()]);
  expect(seen.size).toBeGreaterThan(20);
});

test("the JSON Schema takes a schema file in each of its forms, and marks the usual slips", async () => {
  const takes = new Ajv({ allowUnionTypes: true }).compile(await served("schema.json"));
  const good = [EXAMPLE, EXAMPLE[1], { $schema: "x", schema_name: "runs", nodes: EXAMPLE }];
  const bad = [
    { name: "a", min_occurence: 1 },
    { name: "a", pattern: "a" },
    { name: "a", fields: { n: { type: "nmber" } } },
  ];
  expect([...good, ...bad].map((file) => takes(file))).toEqual([true, true, true, false, false, false]);
});
