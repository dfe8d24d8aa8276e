import { type JsonObject, own } from "../../../contract/fields/rules.ts";
import { shorten } from "../../../contract/wording.ts";
import type { RecordSchema } from "../../index.ts";
import { type Column, ROWS_AT_ONCE } from "../ui/table.tsx";
import { Name, textOf } from "../ui/text.tsx";

const MOST_COLUMNS = 12;

/** The key, the fields that have rules, and those that the first records bring. The id, if it is the key, is last. */
export function columnsOf(
  { fields, primary_key_alias }: RecordSchema,
  rows: JsonObject[],
  hidden: string[] = [],
): Column<JsonObject>[] {
  const found = rows.slice(0, ROWS_AT_ONCE).flatMap((row) => Object.keys(row));
  const names = [...new Set([primary_key_alias, ...Object.keys(fields), ...found])].filter(
    (name) => name !== "id" && !hidden.includes(name),
  );
  return [...names.slice(0, MOST_COLUMNS), ...(primary_key_alias === "id" ? ["id"] : [])].map((name) => ({
    title: name,
    look: name === "id" ? "id" : own(fields, name)?.type === "number" ? "datum number" : "datum",
    cell: (row) => <Name of={shorten(textOf(own(row, name) ?? undefined), 60)} />,
  }));
}
