import type { SchemaInfo } from "../../index.ts";

const WIDTH = 76;

/** JSON with each small object on a line of its own, as people write schemas. */
export function tidyJson(value: unknown, indent = ""): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const parts = Object.entries(value).map(
    ([key, inner]) => (isList ? "" : `${JSON.stringify(key)}: `) + tidyJson(inner, `${indent}  `),
  );
  const line = isList || parts.length === 0 ? parts.join(", ") : ` ${parts.join(", ")} `;
  const fits = !line.includes("\n") && indent.length + line.length <= WIDTH;
  const body = fits ? line : `\n${parts.map((part) => `${indent}  ${part}`).join(",\n")}\n${indent}`;
  return isList ? `[${body}]` : `{${body}}`;
}

export function schemaText({ schema_name, nodes }: SchemaInfo): string {
  return `${tidyJson(schema_name ? { schema_name, nodes } : nodes)}\n`;
}
