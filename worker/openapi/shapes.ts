// From wire shapes to JSON Schema.
import { type JsonSchema, toJsonSchema } from "@valibot/to-json-schema";
import type * as v from "valibot";
import { COMPARISONS, CONNECTIVES } from "../../contract/query/filter.ts";
import { schemaDefinitions } from "../../contract/schema/json-schema.ts";
import { Nodes, SchemaField } from "../../contract/wire/catalog.ts";
import { FlagParameter, Metadata, UploadMetadata } from "../../contract/wire/common.ts";
import { Filter } from "../../contract/wire/query.ts";
import { RecordData, Rules } from "../../contract/wire/records.ts";

const BASE = "#/components/schemas/";
const NULL = { type: "null" } as const;

export function ref(name: keyof typeof COMPONENTS): JsonSchema {
  return { $ref: BASE + name };
}

function filterOf(type: string, properties: object): object {
  const content = { type: "object", required: Object.keys(properties), properties };
  return { type: "object", required: ["type", "content"], properties: { type: { const: type }, content } };
}

export const COMPONENTS = {
  ...schemaDefinitions(BASE),
  Filter: {
    oneOf: [
      filterOf("Condition", { field: { type: "string" }, operator: { enum: COMPARISONS }, value: {} }),
      filterOf("Logical", {
        operator: { enum: CONNECTIVES },
        expressions: { type: "array", items: { $ref: `${BASE}Filter` } },
      }),
    ],
  },
  Error: {
    type: "object",
    required: ["error", "code"],
    properties: { error: { type: "string" }, code: { type: "string" }, details: {} },
  },
};

/** The shapes that are checked by code of our own, which valibot cannot describe. */
const BY_HAND = new Map<unknown, JsonSchema>([
  [SchemaField, { anyOf: [ref("Schema"), NULL] }],
  [Nodes, { anyOf: [{ type: "array", items: ref("SchemaNode") }, NULL] }],
  [Filter, ref("Filter")],
  [Rules, ref("FieldRules")],
  [FlagParameter, { type: "boolean" }],
  ...[Metadata, UploadMetadata, RecordData].map((shape): [unknown, JsonSchema] => [shape, { type: "object" }]),
]);

/** A pipe is described by its last schema: a number in a query is a number, and a counted list a list. */
export function describe(shape: v.GenericSchema<unknown, unknown>): JsonSchema {
  const { $schema, ...schema } = toJsonSchema(shape, {
    target: "draft-2020-12",
    typeMode: "output",
    errorMode: "ignore",
    overrideSchema: ({ valibotSchema }) => structuredClone(BY_HAND.get(valibotSchema)),
  });
  return schema;
}
