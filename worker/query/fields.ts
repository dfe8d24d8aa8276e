// The ways in which a query reaches a field. Each gives the field's key: one SQL value that is never NULL, is
// equal only for equal JSON values, and sorts as absent or null < numbers < text < all else (as a blob of its JSON).
import { type SQL, sql } from "drizzle-orm";
import { SluiceError } from "../../contract/errors.ts";
import { stepsOf } from "../../contract/fields/names.ts";
import { instantOf } from "../../contract/fields/time.ts";
import type { Operand } from "../../contract/query/filter.ts";
import { quote } from "../../contract/wording.ts";
import type { Bind } from "./arguments.ts";

export interface Field {
  key: SQL;
  /** Set if the key's SQL is long, so that a condition spells it only once. */
  long?: boolean;
  /** What Contains, StartsWith and EndsWith look at, where that is not the key. */
  text?: SQL;
  /** A `json_each` of the field if it is a list, and of nothing otherwise. */
  members?: SQL;
  /** Turns a value that the field is compared with into the terms of its key, or refuses it. */
  operand?: (value: Operand) => Operand;
}

export const ABSENT = sql.raw("-9e999");

/** The key of a row of `json_each`, under the given alias. */
export function memberKey(alias: string): SQL {
  return sql.raw(
    `CASE WHEN ${alias}.type IN ('true','false') THEN CAST(${alias}.type AS BLOB) ` +
      `WHEN ${alias}.type IN ('array','object') THEN CAST(${alias}.value AS BLOB) ELSE ifnull(${alias}.atom,-9e999) END`,
  );
}

function pathOf(steps: (string | number)[]): string {
  const label = (key: string): string =>
    JSON.stringify(key).replace(/\\./g, (pair) => (pair === '\\"' ? "\\u0022" : pair));
  return `$${steps.map((step) => (typeof step === "number" ? `[${step}]` : `.${label(step)}`)).join("")}`;
}

/** The field `name`, which may be dotted, of a column that holds a JSON object or NULL. */
export function jsonField(column: SQL, name: string, bind: Bind): Field {
  const steps = stepsOf(name);
  const whole = bind(pathOf([name]));
  const path =
    steps.length === 1 ? whole : sql`iif(json_type(${column},${whole}) IS NULL,${bind(pathOf(steps))},${whole})`;
  const json = sql`${column}->${path}`;
  // The JSON of a list, an object, true or false begins with one of these letters; that of text with a quote.
  const key = sql`iif(${json} GLOB '[[{tf]*',CAST(${json} AS BLOB),ifnull(${column}->>${path},${ABSENT}))`;
  return { key, long: steps.length > 1, members: sql`json_each(iif(${json} GLOB '[[]*',${json},NULL))` };
}

/** Spells a time as `instantOf` does. SQLite needs a colon in the zone, and would round the decimals. */
const INSTANT = [
  sql.raw(
    "(SELECT iif(typeof(v)='text' AND v GLOB '[0-9][0-9]*[:-]*',ifnull(strftime('%Y-%m-%dT%H:%M:%S'," +
      "substr(t,1,p-1)||ltrim(substr(t,p),'.0123456789'))||rtrim(substr(t,p,length(t)-p+1-" +
      "length(ltrim(substr(t,p),'.0123456789'))),'.0'),v),v) FROM (SELECT v,instr(v||'.','.')+" +
      "iif(instr(v,'.'),0,9) p,upper(CASE WHEN v GLOB '*:*[+-]??' THEN v||':00' WHEN v GLOB '*:*[+-]????' " +
      "THEN substr(v,1,length(v)-2)||':'||substr(v,-2) ELSE v END) t FROM (SELECT ",
  ),
  // OFFSET keeps SQLite from copying the expression into each place that uses it.
  sql.raw(" v LIMIT 1 OFFSET 0) LIMIT 1 OFFSET 0))"),
] as const;

/** The same field with its times compared as instants. What is no time keeps its key. */
export function asInstants(field: Field, name: string): Field {
  return {
    ...field,
    key: sql`${INSTANT[0]}${field.key}${INSTANT[1]}`,
    long: true,
    text: field.key,
    operand: (value) => (value === null ? null : instantOperand(name, value)),
  };
}

function instantOperand(name: string, value: Operand): string {
  return (
    (typeof value === "string" && instantOf(value)) || refuse(name, "a time such as 2030-01-31 or 2030-01-31T12:00:00Z")
  );
}

function refuse(field: string, kind: string): never {
  throw new SluiceError("invalid_request", `The field ${quote(field)} can only be compared with ${kind}.`, { field });
}

/** A plain column. A `time` column holds milliseconds since 1970, and is compared with ISO 8601. */
export function columnField(column: SQL, name: string, kind: "text" | "number" | "time"): Field {
  const operand = (value: Operand): Operand => {
    if (value === null) return null;
    if (kind === "time") return Date.parse(`${instantOperand(name, value)}Z`);
    if (kind === "text") return Array.isArray(value) ? refuse(name, "text") : String(value);
    return typeof value === "number" ? value : refuse(name, "a number");
  };
  return { key: sql`ifnull(${column},${ABSENT})`, operand };
}
