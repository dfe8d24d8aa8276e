// From a filter to an SQL condition that is never NULL. No name or value becomes SQL text.
import { type SQL, sql } from "drizzle-orm";
import type { Condition, Filter, Operand } from "../../contract/query/filter.ts";
import type { Bind } from "./arguments.ts";
import { ABSENT, type Field, memberKey } from "./fields.ts";

export function compileFilter(filter: Filter, reach: (name: string) => Field, bind: Bind): SQL {
  if (filter.type === "Condition") return compileCondition(filter.content, reach(filter.content.field), bind);
  const { operator, expressions } = filter.content;
  const terms = expressions.map((inner) => compileFilter(inner, reach, bind));
  if (operator === "And") return joined(terms, "AND");
  return operator === "Or" ? joined(terms, "OR") : sql`(NOT ${joined(terms, "OR")})`;
}

/** Joined in halves, since a chain is as deep as it is long and SQLite stops at a depth of 100. */
export function joined(terms: SQL[], word: "AND" | "OR"): SQL {
  if (terms.length < 2) return terms[0] ?? sql.raw(word === "AND" ? "TRUE" : "FALSE");
  const half = terms.length >> 1;
  return sql`(${joined(terms.slice(0, half), word)} ${sql.raw(word)} ${joined(terms.slice(half), word)})`;
}

/** The key that a field has when it holds this JSON value. */
export function keyOf(value: unknown, bind: Bind): SQL {
  if (value === null || value === undefined) return ABSENT;
  if (typeof value === "string" || typeof value === "number") return bind(value);
  return sql`CAST(${bind(JSON.stringify(value))} AS BLOB)`;
}

const SIGNS = { Eq: "=", Ne: "<>", Gt: ">", Gte: ">=", Lt: "<", Lte: "<=" };

/** Where the key is an indexed column, all but Ne, NotIn, Contains and EndsWith are ranges of that index. */
export function compileCondition({ operator, value }: Condition, field: Field, bind: Bind): SQL {
  const operand = field.operand ?? ((given: Operand): Operand => given);
  const onKey = (test: (key: SQL) => SQL): SQL => tested(field.key, field.long, test);
  const onText = (test: (text: SQL) => SQL): SQL => tested(field.text ?? field.key, field.long, test);
  switch (operator) {
    case "Eq":
    case "Ne":
      return sql`(${field.key} ${sql.raw(SIGNS[operator])} ${keyOf(operand(value), bind)})`;
    case "In":
    case "NotIn": {
      const keys = sql`SELECT ${memberKey("m")} FROM json_each(${bind((value as Operand[]).map(operand))}) m`;
      return sql`(${field.key} ${sql.raw(operator === "In" ? "IN" : "NOT IN")} (${keys}))`;
    }
    case "Contains": {
      const part = bind(typeof value === "string" ? value : JSON.stringify(value));
      const inText = onText((text) => sql`typeof(${text})='text' AND instr(${text},${part})>0`);
      if (!field.members) return inText;
      return sql`(${inText} OR EXISTS (SELECT 1 FROM ${field.members} m WHERE ${memberKey("m")}=${keyOf(value, bind)}))`;
    }
    case "StartsWith":
      // No UTF-8 holds the byte FF, so this bound follows all text with the prefix.
      return onText((text) => sql`${text}>=${bind(value)} AND ${text}<(${bind(value)}||x'ff')`);
    case "EndsWith": {
      const end = sql`CAST(${bind(value)} AS BLOB)`;
      const ends = (text: SQL): SQL => sql`substr(CAST(${text} AS BLOB),-length(${end})) IS ${end}`;
      return onText((text) => sql`typeof(${text})='text' AND ${value === "" ? sql`TRUE` : ends(text)}`);
    }
    default: {
      const bound = operand(value);
      // The other end of the range keeps numbers and text apart.
      const [floor, ceiling] = typeof bound === "number" ? [">-9e999", "<''"] : [">=''", "<x''"];
      const otherEnd = sql.raw(operator.startsWith("G") ? ceiling : floor);
      return onKey((key) => sql`${key}${sql.raw(SIGNS[operator])}${bind(bound)} AND ${key}${otherEnd}`);
    }
  }
}

/** A statement may have 100 kB and 25,000 instructions, so a long expression is given a name. */
function tested(value: SQL, long: boolean | undefined, test: (value: SQL) => SQL): SQL {
  return long ? sql`(SELECT ${test(sql`k`)} FROM (SELECT ${value} k LIMIT 1 OFFSET 0))` : sql`(${test(value)})`;
}
