// How a query's field names reach an item `i`.
import { type SQL, sql } from "drizzle-orm";
import { utf8Length } from "../../contract/encoding.ts";
import { limitExceeded } from "../../contract/errors.ts";
import { own } from "../../contract/fields/rules.ts";
import { timeFormatOf } from "../../contract/fields/time.ts";
import { LIMITS } from "../../contract/limits.ts";
import { keyOf, withoutSlash } from "../../contract/paths.ts";
import { type Condition, conjuncts, type Filter, type Operand } from "../../contract/query/filter.ts";
import { quote } from "../../contract/wording.ts";
import type { Bind } from "../query/arguments.ts";
import { compileFilter } from "../query/compile.ts";
import { asInstants, columnField, type Field, jsonField } from "../query/fields.ts";

const BARE = sql`rtrim(i.path,'/')`;
/** The inner rtrim takes off every character but "/", which leaves the parent. */
const NAME = sql`substr(${BARE},length(rtrim(${BARE},replace(i.path,'/','')))+1)`;
const METADATA = sql`coalesce(json_patch(i.metadata,i.fields),i.fields,i.metadata)`;

/** These names mean the item itself. Metadata of the same name is reached as `metadata.name`. */
const OWN_FIELDS: Record<string, Field> = {
  name: { ...columnField(NAME, "name", "text"), long: true },
  item_uri: columnField(sql`i.path`, "item_uri", "text"),
  file_size: columnField(sql`iif(i.sha256 IS NULL,0,i.size)`, "file_size", "number"),
  updated_at: columnField(sql`i.updated_at`, "updated_at", "time"),
  sha256: columnField(sql`i.sha256`, "sha256", "text"),
  is_folder: { key: sql`CAST(iif(i.sha256 IS NULL,'true','false') AS BLOB)` },
};

function itemField(name: string, bind: Bind): Field {
  return own(OWN_FIELDS, name) ?? jsonField(sql`shown`, name.replace(/^metadata\./, ""), bind);
}

/** OFFSET keeps SQLite from copying the merge into each place that uses it, which would pass its limit on code. */
function withMetadata(expression: SQL): SQL {
  return sql`(SELECT ${expression} FROM (SELECT ${METADATA} shown LIMIT 1 OFFSET 0))`;
}

export function sortKey(name: string, bind: Bind): SQL {
  return withMetadata(itemField(name, bind).key);
}

/** A field that the filter only ever compares with times is compared as instants. */
export function filterCondition(filter: Filter, bind: Bind): SQL {
  const byField = Map.groupBy(conditionsIn(filter), ({ field }) => field);
  const isTime = ({ value }: Condition): boolean =>
    [value].flat().every((one) => typeof one === "string" && timeFormatOf(one) !== undefined);
  const reach = (name: string): Field => {
    const field = itemField(name, bind);
    return !own(OWN_FIELDS, name) && byField.get(name)?.every(isTime) ? asInstants(field, name) : field;
  };
  return withMetadata(compileFilter(withKeys(filter), reach, bind));
}

function conditionsIn(filter: Filter): Condition[] {
  return filter.type === "Condition" ? [filter.content] : filter.content.expressions.flatMap(conditionsIn);
}

/** Paths are stored in NFC. */
function withKeys(filter: Filter): Filter {
  if (filter.type === "Logical") {
    return { ...filter, content: { ...filter.content, expressions: filter.content.expressions.map(withKeys) } };
  }
  const normal = (value: Operand): Operand =>
    Array.isArray(value) ? value.map(normal) : typeof value === "string" ? keyOf(value) : value;
  const { field, value } = filter.content;
  return field === "name" || field === "item_uri"
    ? { ...filter, content: { ...filter.content, value: normal(value) } }
    : filter;
}

/** Whether only an item with metadata can match, so that the others need not be read. */
export function needsMetadata(filter: Filter): boolean {
  return conjuncts(filter).some(({ field, operator, value }) => {
    const listed = operator === "In" || operator === "NotIn" ? (value as Operand[]) : [value];
    const negated = operator === "Ne" || operator === "NotIn";
    return !own(OWN_FIELDS, field) && listed.includes(null) === negated;
  });
}

/** D1 takes a short GLOB pattern only, so the plain beginning is compared apart. */
export function nameCondition(typed: string, bind: Bind): SQL {
  const glob = withoutSlash(keyOf(typed));
  const plain = /^[^*?[]*/.exec(glob)?.[0] ?? "";
  const rest = glob.slice(plain.length).replaceAll("[!", "[^");
  if (utf8Length(rest) > LIMITS.wildcard_bytes) {
    throw limitExceeded("wildcard_bytes", `From its first wildcard on, the name ${quote(typed)}`, "shorten that part");
  }
  const length = bind([...plain].length);
  const matches = sql`(SELECT substr(k,1,${length})=${bind(plain)} AND substr(k,${length}+1) GLOB ${bind(rest)}
    FROM (SELECT ${NAME} k))`;
  return typed.endsWith("/") ? sql`(i.sha256 IS NULL AND ${matches})` : matches;
}
