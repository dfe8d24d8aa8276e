// The filter of a query, and the check that one is well formed.
import { limitExceeded, SluiceError } from "../errors.ts";
import { isObject, type JsonObject } from "../fields/rules.ts";
import { jsonWithin } from "../json-size.ts";
import { LIMITS } from "../limits.ts";
import { nearest } from "../nearest.ts";
import { quote } from "../wording.ts";

export const COMPARISONS = [
  "Eq",
  "Ne",
  "Gt",
  "Gte",
  "Lt",
  "Lte",
  "In",
  "NotIn",
  "Contains",
  "StartsWith",
  "EndsWith",
] as const;
export const CONNECTIVES = ["And", "Or", "Not"] as const;

export type Operator = (typeof COMPARISONS)[number];
export type Operand = string | number | boolean | null | Operand[];

export interface Condition {
  field: string;
  operator: Operator;
  value: Operand;
}

/** `Not` holds where none of its expressions does. */
export type Filter =
  | { type: "Condition"; content: Condition }
  | { type: "Logical"; content: { operator: (typeof CONNECTIVES)[number]; expressions: Filter[] } };

export function condition(field: string, operator: Operator, value: Operand): Filter {
  return { type: "Condition", content: { field, operator, value } };
}

export function allOf(expressions: Filter[]): Filter {
  return { type: "Logical", content: { operator: "And", expressions } };
}

/** The conditions that every match meets. */
export function conjuncts(filter: Filter): Condition[] {
  if (filter.type === "Condition") return [filter.content];
  return filter.content.operator === "And" ? filter.content.expressions.flatMap(conjuncts) : [];
}

const EXAMPLE = JSON.stringify(condition("age", "Gte", 18));

function refuse(field: string, problem: string): never {
  throw new SluiceError("invalid_request", `The field "${field}" ${problem}.`, { field });
}

/** Throws `invalid_request`, naming the place. */
export function parseFilter(input: unknown): Filter {
  const filter = parseNode(input, "filter", 1, { terms: 0 });
  if (jsonWithin(filter, LIMITS.filter_bytes)) return filter;
  throw limitExceeded("filter_bytes", "The filter", "split it into several queries");
}

function parseNode(input: unknown, place: string, depth: number, totals: { terms: number }): Filter {
  if (++totals.terms > LIMITS.filter_terms) throw limitExceeded("filter_terms", "The filter", 'list values with "In"');
  if (depth > LIMITS.filter_depth) throw limitExceeded("filter_depth", "The filter", "nest it less deeply");
  if (!isObject(input) || !isObject(input.content)) refuse(place, `must be a filter, such as ${EXAMPLE}`);
  const { content } = input;
  if (oneOf(["Condition", "Logical"], input.type, `${place}.type`) === "Condition") {
    return parseCondition(content, `${place}.content`);
  }
  const operator = oneOf(CONNECTIVES, content.operator, `${place}.content.operator`);
  const list = `${place}.content.expressions`;
  if (!Array.isArray(content.expressions)) refuse(list, "must be a list of filters");
  const expressions = content.expressions.map((inner, at) => parseNode(inner, `${list}[${at}]`, depth + 1, totals));
  return { type: "Logical", content: { operator, expressions } };
}

function oneOf<const T extends string>(known: readonly T[], given: unknown, place: string): T {
  if (known.includes(given as T)) return given as T;
  const meant = typeof given === "string" && nearest(given, known);
  const fix = meant ? `write "${meant}"` : `write one of ${known.join(", ")}`;
  return refuse(place, `${typeof given === "string" ? `cannot be ${quote(given)}` : "needs a name"}; ${fix}`);
}

function parseCondition({ field, operator: given, value }: JsonObject, place: string): Filter {
  if (typeof field !== "string" || field === "") refuse(`${place}.field`, "must be the name of a field");
  const operator = oneOf(COMPARISONS, given, `${place}.operator`);
  const needed = operandProblem(operator, value);
  if (needed) refuse(`${place}.value`, `must be ${needed}, for ${operator} on ${quote(field)}`);
  return condition(field, operator, value as Operand);
}

function isOperand(value: unknown): boolean {
  return Array.isArray(value) ? value.every(isOperand) : value !== undefined && !isObject(value);
}

function operandProblem(operator: Operator, value: unknown): string | false {
  switch (operator) {
    case "Eq":
    case "Ne":
      return (
        !isOperand(value) && "text, a number, true, false, null or a list (reach into an object with a dotted name)"
      );
    case "In":
    case "NotIn":
      return !(Array.isArray(value) && isOperand(value)) && "a list of values that are not objects";
    case "Contains":
      return (
        (value === undefined || (typeof value === "object" && value !== null)) && "text, a number, true, false or null"
      );
    case "StartsWith":
    case "EndsWith":
      return typeof value !== "string" && "text";
    default:
      return typeof value !== "string" && typeof value !== "number" && "a number or text";
  }
}
