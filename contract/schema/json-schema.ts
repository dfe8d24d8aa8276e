// Schema files as a JSON Schema, for editors. parse.ts decides, and refuses more than this can say.
import { FIELD_TYPES, type FieldRule, TIME_FORMATS } from "../fields/rules.ts";
import type { SchemaNode } from "./nodes.ts";

type Json = Record<string, unknown>;

const of = (type: string | string[], description: string, more: Json = {}): Json => ({ type, description, ...more });
const count = (description: string): Json => of("integer", description, { minimum: 0 });
const closed = (properties: Json): Json => ({ type: "object", properties, additionalProperties: false });

/** `base` is where the caller puts these definitions, such as "#/definitions/". */
export function schemaDefinitions(base: string): Record<"Schema" | "SchemaNode" | "FieldRules" | "FieldRule", Json> {
  const ref = (name: string): Json => ({ $ref: base + name });
  const nodes = (description: string): Json => of("array", description, { items: ref("SchemaNode") });
  const node: Record<keyof SchemaNode, Json> = {
    name: of("string", 'One exact name. A folder\'s ends in "/".'),
    pattern: of("string", "A regular expression for one whole name, as Python reads it. Double each backslash."),
    min_occurrence: count("The fewest matches in each folder. Default 0."),
    max_occurrence: of(["integer", "null"], "The most matches in each folder. Default null, no limit.", { minimum: 0 }),
    description: of("string", "Shown in reports."),
    children: nodes("What the folder may hold. Without this it may hold anything; [] means empty."),
    min_size: count("The file's least size in bytes."),
    max_size: count("The file's greatest size in bytes."),
    fields: ref("FieldRules"),
  };
  const rule: Record<keyof FieldRule, Json> = {
    type: { enum: [...FIELD_TYPES, "integer"], description: "Without this the field may hold anything." },
    description: of("string", "What the field means."),
    required: of("boolean", "Neither absent nor null."),
    default: { description: "Stands in for an absent value." },
    enum: of("array", "The values that are allowed.", { minItems: 1 }),
    unique: of("boolean", "For record collections only."),
    min_length: count("Of text, in code points."),
    max_length: count("Of text, in code points."),
    pattern: of("string", "A regular expression that is searched for in the text."),
    integer: of("boolean", "The number must be whole."),
    min: of("number", "The least number."),
    max: of("number", "The greatest number."),
    items: ref("FieldRule"),
    min_items: count("Of an array."),
    max_items: count("Of an array."),
    properties: ref("FieldRules"),
    format: { enum: [...TIME_FORMATS], description: "Of a datetime." },
  };
  const named = closed({
    $schema: { type: "string" },
    schema_name: { type: ["string", "null"] },
    nodes: nodes("The root's nodes."),
  });
  return {
    Schema: { anyOf: [nodes("What the root folder may hold."), { ...named, required: ["nodes"] }, ref("SchemaNode")] },
    SchemaNode: { ...closed(node), oneOf: [{ required: ["name"] }, { required: ["pattern"] }] },
    FieldRules: of("object", "A rule for each field of a JSON object.", { additionalProperties: ref("FieldRule") }),
    FieldRule: closed(rule),
  };
}

export function schemaFileSchema(): Json {
  const definitions = schemaDefinitions("#/definitions/");
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "A Sluice schema",
    ...definitions.Schema,
    definitions,
  };
}
