// The schema language, as types. Pure enough for the browser client to carry.
import { SluiceError } from "../errors.ts";
import type { FieldRules } from "../fields/rules.ts";

export interface SchemaNode {
  name?: string;
  pattern?: string;
  min_occurrence?: number;
  max_occurrence?: number | null;
  description?: string;
  children?: SchemaNode[];
  min_size?: number;
  max_size?: number;
  fields?: FieldRules;
}

export interface Schema {
  schema_name: string | null;
  nodes: SchemaNode[];
}

/** A node as code may write it. */
export interface SchemaNodeInput extends Omit<SchemaNode, "pattern" | "children"> {
  pattern?: string | RegExp;
  children?: readonly SchemaNodeInput[];
}

export type SchemaInput =
  | (readonly SchemaNodeInput[] & { schema_name?: string })
  | SchemaNodeInput
  | { schema_name?: string | null; nodes: readonly SchemaNodeInput[] };

export function depthFirst(nodes: SchemaNode[]): SchemaNode[] {
  return nodes.flatMap((node) => [node, ...depthFirst(node.children ?? [])]);
}

export function hasFields(nodes: SchemaNode[]): boolean {
  return depthFirst(nodes).some((node) => node.fields !== undefined);
}

function patternSource(pattern: RegExp): string {
  return (pattern.ignoreCase ? "(?i)" : "") + pattern.source.replace(/\\./g, (pair) => (pair === "\\/" ? "/" : pair));
}

/** A schema in a form that survives JSON, which drops an array's `schema_name` and empties a RegExp. */
export function schemaToJson(schema: SchemaInput): unknown {
  const named = Array.isArray(schema) && "schema_name" in schema;
  const whole = named ? { schema_name: schema.schema_name, nodes: [...schema] } : schema;
  const plain = (key: string, value: unknown): unknown =>
    key === "pattern" && value instanceof RegExp ? patternSource(value) : value;
  try {
    return JSON.parse(JSON.stringify(whole ?? null, plain));
  } catch {
    const problem = "it cannot be written as JSON; use plain values, and no node inside itself";
    throw new SluiceError("invalid_schema", `Invalid schema at the top: ${problem}.`, { place: "the top" });
  }
}
