// The schema language, as types. Pure enough for the browser client to carry.

export interface SchemaNode {
  name?: string;
  pattern?: string;
  min_occurrence?: number;
  max_occurrence?: number | null;
  description?: string;
  children?: SchemaNode[];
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

export function patternSource(pattern: RegExp): string {
  return (pattern.ignoreCase ? "(?i)" : "") + pattern.source.replace(/\\./g, (pair) => (pair === "\\/" ? "/" : pair));
}

/** A schema in a form that survives JSON, which drops an array's `schema_name` and empties a RegExp. */
export function schemaToJson(schema: SchemaInput): unknown {
  const named = Array.isArray(schema) && "schema_name" in schema;
  const whole = named ? { schema_name: schema.schema_name, nodes: [...schema] } : schema;
  return JSON.parse(JSON.stringify(whole, (_, value) => (value instanceof RegExp ? patternSource(value) : value)));
}
