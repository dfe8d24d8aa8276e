// Chooses how a query finds its records. An index only narrows and orders them: the whole filter is always applied.
import { type SQL, sql } from "drizzle-orm";
import { ruleAt } from "../../contract/fields/names.ts";
import { type Condition, conjuncts, type Filter, type Operand } from "../../contract/query/filter.ts";
import type { SortKey } from "../../contract/wire/query.ts";
import type { Bind } from "../query/arguments.ts";
import { compileCondition, compileFilter, joined, keyOf } from "../query/compile.ts";
import { asInstants, type Field } from "../query/fields.ts";
import type { Index, RecordCollection } from "./collection.ts";
import { recordField } from "./entries.ts";

/** The last record of the page before: its values of the sort fields, and its `seq`, which settles ties. */
export interface Position {
  values: unknown[];
  seq: number;
}

type Access =
  | { by: "scan" }
  | { by: "keys"; keys: string[] }
  | { by: "value" | "list"; index: Index; condition: Condition }
  | { by: "range"; index: Index; conditions: Condition[] };

const RANGES = ["Gt", "Gte", "Lt", "Lte", "StartsWith"];

export function chooseAccess(collection: RecordCollection, filter: Filter | undefined, sort: SortKey[]): Access {
  const conditions = filter ? conjuncts(filter) : [];
  const ids = conditions.find(({ field, operator }) => field === "id" && (operator === "Eq" || operator === "In"));
  // Under an alias, a record may bring an `id` that is not its key.
  if (ids && collection.alias === null && !isTime(collection, "id")) {
    return { by: "keys", keys: [ids.value].flat().map(String) };
  }
  const rank = (index: Index): number => 2 * index.is_unique + Number(index.fields[0] === sort[0]?.field);
  const indexes = collection.indexes
    .filter((index) => index.kind !== "words" && index.built_to === null)
    .sort((a, b) => rank(b) - rank(a));
  const on = (index: Index, operators: string[]): Condition[] =>
    conditions.filter(({ field, operator }) => field === index.fields[0] && operators.includes(operator));
  for (const [by, operator] of [
    ["value", "Eq"],
    ["list", "In"],
  ] as const) {
    for (const index of indexes) for (const condition of on(index, [operator])) return { by, index, condition };
  }
  // The entries of a time are not its text, so they say nothing about what it starts with.
  const ranges = indexes.map((index) => ({
    index,
    conditions: on(index, RANGES.slice(0, index.kind === "instants" ? -1 : undefined)),
  }));
  const sorted = ranges.find(({ index }) => index.fields[0] === sort[0]?.field);
  const range = sorted?.conditions.length ? sorted : (ranges.find((one) => one.conditions.length > 0) ?? sorted);
  return range ? { by: "range", ...range } : { by: "scan" };
}

/** The field that an unsorted query is best read in order of, if that is not the order of insertion. */
export function naturalOrder(access: Access): string | null {
  return access.by === "list" || access.by === "range" ? access.index.fields[0] : null;
}

function isTime({ fields }: RecordCollection, name: string): boolean {
  return ruleAt(fields, name)?.type === "datetime";
}

export interface Plan {
  collection: RecordCollection;
  filter: Filter | undefined;
  sort: SortKey[];
  after: Position | null;
}

/** All that follows the columns of a SELECT of the records `r`, up to its LIMIT. */
export function planned({ collection, filter, sort, after }: Plan, bind: Bind): SQL {
  const access = chooseAccess(collection, filter, sort);
  const reach = (name: string): Field => recordField(name, isTime(collection, name), bind);
  const timed = (name: string, key: SQL): SQL => (isTime(collection, name) ? asInstants({ key }, name).key : key);
  const index = "index" in access ? access.index : undefined;
  const seq = index ? sql`e.seq` : sql`r.seq`;
  const terms = sort.map(({ field, ascending }, at) => ({
    ascending,
    key: field === index?.fields[0] ? sql`e.value` : reach(field).key,
    last: after ? timed(field, keyOf(after.values[at], bind)) : sql`NULL`,
  }));
  // Ties go the way of the last field, so that an index can be read backwards.
  const ties = { ascending: sort.at(-1)?.ascending ?? true, key: seq, last: sql`${after?.seq ?? 0}` };
  const leads = index !== undefined && sort[0]?.field === index.fields[0];
  const order = [...terms.slice(leads && access.by === "value" ? 1 : 0), ties];
  const where = filter ? [compileFilter(filter, reach, bind)] : [];
  if (after) where.push(order.length === 1 ? beyond(ties) : following(order));
  const start =
    after && leads && access.by !== "value"
      ? { ...(terms[0] as Term), seq: order.length === 2 ? ties.last : null }
      : null;
  const orderBy = sql.join(
    order.map(({ key, ascending }) => (ascending ? key : sql`${key} DESC`)),
    sql`,`,
  );
  return sql`FROM ${source(collection, access, start, reach, bind)} AND ${joined(where, "AND")} ORDER BY ${orderBy}`;
}

interface Term {
  ascending: boolean;
  key: SQL;
  /** The key of the last record of the page before. */
  last: SQL;
}

function beyond({ ascending, key, last }: Term): SQL {
  return sql`${key} ${sql.raw(ascending ? ">" : "<")} ${last}`;
}

/** Comes after the last record. Swapping the sides of a descending term lets one comparison of rows say so. */
function following(order: Term[]): SQL {
  const side = (later: boolean): SQL =>
    sql.join(
      order.map((term) => (term.ascending === later ? term.key : term.last)),
      sql`,`,
    );
  // Inside `iif`, SQLite does not take it for a bound of the index.
  return sql`iif((${side(true)}) > (${side(false)}), TRUE, FALSE)`;
}

/** Where in an index the page begins. */
type Start = (Term & { seq: SQL | null }) | null;

function source(
  collection: RecordCollection,
  access: Access,
  start: Start,
  reach: (name: string) => Field,
  bind: Bind,
): SQL {
  const live = sql`r.collection_id = ${collection.id} AND r.deleted_at IS NULL`;
  if (access.by === "scan") return sql`records r INDEXED BY records_order WHERE ${live}`;
  if (access.by === "keys") {
    return sql`records r INDEXED BY records_key WHERE ${live} AND r.key IN (SELECT value FROM json_each(${bind(access.keys)}))`;
  }
  const entry = { key: sql`e.value`, operand: reach(access.index.fields[0]).operand };
  const narrowed =
    access.by === "range"
      ? range(access.conditions, entry, start, bind)
      : compileCondition(access.condition, entry, bind);
  return sql`record_entries e CROSS JOIN records r ON r.seq = e.seq WHERE e.index_id = ${access.index.id} AND ${narrowed}`;
}

/** One bound at each end, since SQLite seeks by only one and might not pick the tighter. */
function range(conditions: Condition[], { operand = (value) => value }: Field, start: Start, bind: Bind): SQL {
  const bound = (sign: string, value: Operand): SQL => sql`e.value ${sql.raw(sign)} ${bind(operand(value))}`;
  let [low, high]: (SQL | undefined)[] = [];
  for (const { operator, value } of conditions) {
    if (operator === "StartsWith") [low, high] = [bound(">=", value), sql`e.value < (${bind(value)}||x'ff')`];
    else if (operator.startsWith("G")) low ??= bound(operator === "Gt" ? ">" : ">=", value);
    else high ??= bound(operator === "Lt" ? "<" : "<=", value);
  }
  const [first] = conditions;
  if (first) {
    const isNumber = typeof operand(first.value) === "number";
    low ??= sql.raw(isNumber ? "e.value > -9e999" : "e.value >= ''");
    high ??= sql.raw(isNumber ? "e.value < ''" : "e.value < x''");
  }
  if (start) {
    const sign = sql.raw(start.ascending ? ">=" : "<=");
    const resume = start.seq
      ? sql`(e.value, e.seq) ${sign} (${start.last}, ${start.seq})`
      : sql`e.value ${sign} ${start.last}`;
    [low, high] = start.ascending ? [resume, high] : [low, resume];
  }
  return joined(
    [low, high].filter((term) => term !== undefined),
    "AND",
  );
}
