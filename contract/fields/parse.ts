// Checks that a set of field rules makes sense, and gives it in the one form that is stored.
import { limitExceeded, SluiceError } from "../errors.ts";
import { jsonWithin } from "../json-size.ts";
import { LIMITS } from "../limits.ts";
import { nearest } from "../nearest.ts";
import { Pattern } from "../pattern/pattern.ts";
import { printable, quote, shorten } from "../wording.ts";
import { checkValue } from "./check.ts";
import { filled } from "./defaults.ts";
import { stepsOf } from "./names.ts";
import type { FieldRule, FieldRules, FieldType, JsonObject } from "./rules.ts";
import { FIELD_TYPES, isObject, own, TIME_FORMATS } from "./rules.ts";

export interface ParseOptions {
  /** Where the rules stand, for messages. */
  place?: string;
  /** False forbids `unique`. */
  unique?: boolean;
}

interface Context {
  place: string;
  depth: number;
  /** Why `unique` cannot stand here, if it cannot. */
  noUnique: string | undefined;
}

type Kind = [holds: (value: unknown) => boolean, noun: string];

const TEXT: Kind = [(value) => typeof value === "string", "text in quotes"];
const FLAG: Kind = [(value) => typeof value === "boolean", "true or false, without quotes"];
const NUMBER: Kind = [Number.isFinite, "a number, without quotes"];
const COUNT: Kind = [(value) => Number.isSafeInteger(value) && Number(value) >= 0, "a whole number of 0 or more"];
const STRINGS: FieldType[] = ["string", "email", "url"];

/** Each key of a rule, with what it takes and the types that it applies to. */
const KEYS: Record<keyof FieldRule, [Kind, FieldType[]?]> = {
  type: [TEXT],
  description: [TEXT],
  required: [FLAG],
  default: [[() => true, "a value"]],
  enum: [[(value) => Array.isArray(value) && value.length > 0, "a list of one value or more"]],
  unique: [FLAG],
  min_length: [COUNT, STRINGS],
  max_length: [COUNT, STRINGS],
  pattern: [TEXT, STRINGS],
  integer: [FLAG, ["number"]],
  min: [NUMBER, ["number"]],
  max: [NUMBER, ["number"]],
  items: [[isObject, 'a rule, such as {"type": "string"}'], ["array"]],
  min_items: [COUNT, ["array"]],
  max_items: [COUNT, ["array"]],
  properties: [[isObject, "an object with a rule for each field"], ["object"]],
  format: [[(value) => TIME_FORMATS.some((name) => name === value), '"date-time", "date" or "time"'], ["datetime"]],
};

/** What ekoDB's clients write. */
const SYNONYMS: Record<string, string> = { field_type: "type", enums: "enum", regex: "pattern" };
const RANGES = [
  ["min", "max"],
  ["min_length", "max_length"],
  ["min_items", "max_items"],
] as const;

function refuse(place: string, problem: string): never {
  throw new SluiceError("invalid_schema", `Invalid schema at ${place}: ${problem}.`, { place });
}

/** Throws `invalid_schema`, naming the place. */
export function parseFields(input: unknown, { place = "fields", unique = true }: ParseOptions = {}): FieldRules {
  const noUnique = unique ? undefined : "applies only to record collections";
  const rules = parseRules(input, { place, depth: 1, noUnique });
  if (jsonWithin(rules, LIMITS.schema_bytes)) return rules;
  throw limitExceeded("schema_bytes", "The schema", "use fewer rules or shorter lists");
}

/** Lays `changes` over `rules`, key by key and into nested rules. A null leaves its key as it is. */
export function mergeFields(rules: FieldRules, changes: unknown, place = "constraints"): FieldRules {
  return parseFields(mergedRules(rules, changes, place), { place });
}

function mergedRules(rules: FieldRules | undefined, changes: unknown, place: string): unknown {
  if (!isObject(changes)) return changes;
  const merged = Object.entries(changes).map(([name, change]) => [
    name,
    mergedRule(own(rules, name), change, placeOf(place, name)),
  ]);
  return { ...rules, ...Object.fromEntries(merged) };
}

function mergedRule(rule: FieldRule | undefined, input: unknown, place: string): unknown {
  if (!rule || !isObject(input)) return input;
  const change = respelled(input, place);
  const retyped = change.type !== undefined && (change.type !== rule.type || rule.integer);
  const kept = Object.entries(rule).filter(([key]) => !retyped || (key !== "integer" && applies(key, change.type)));
  return {
    ...Object.fromEntries(kept),
    ...change,
    ...("items" in change && { items: mergedRule(rule.items, change.items, `${place}.items`) }),
    ...("properties" in change && {
      properties: mergedRules(rule.properties, change.properties, `${place}.properties`),
    }),
  };
}

function placeOf(parent: string, name: string): string {
  return `${parent}.${printable(shorten(name))}`;
}

function applies(key: string, type: unknown): boolean {
  return own(KEYS, key)?.[1]?.includes(type as FieldType) ?? true;
}

function parseRules(input: unknown, { place, depth, noUnique }: Context): FieldRules {
  if (!isObject(input)) refuse(place, 'give an object with a rule for each field, such as {"age": {"type": "number"}}');
  const rules = Object.entries(input).map(([name, rule]): [string, FieldRule] => {
    if (name === "") refuse(place, "a field has an empty name; give it one");
    const unreachable = stepsOf(name).length > 1 && (depth > 1 || (isObject(rule) && rule.properties));
    const why = noUnique ?? (unreachable ? "cannot reach a nested field through a name with a dot" : undefined);
    return [name, parseRule(rule, { place: placeOf(place, name), depth, noUnique: why })];
  });
  return Object.fromEntries(rules);
}

function parseRule(input: unknown, context: Context): FieldRule {
  const { place, depth, noUnique } = context;
  if (depth > LIMITS.json_depth) throw limitExceeded("json_depth", "The schema's nesting", "flatten it");
  if (!isObject(input)) {
    refuse(place, `a rule is an object, such as {"type": ${typeof input === "string" ? quote(input) : '"string"'}}`);
  }
  const given = respelled(input, place);
  for (const [key, value] of Object.entries(given)) checkKey(key, value, given.type, place);
  const rule = given as FieldRule;
  if (rule.items) {
    const inner = { place: `${place}.items`, depth: depth + 1, noUnique: "does not apply inside an array" };
    rule.items = parseRule(rule.items, inner);
  }
  if (rule.properties) {
    rule.properties = parseRules(rule.properties, { place: `${place}.properties`, depth: depth + 1, noUnique });
  }
  const problem = contradiction(rule, noUnique) ?? patternProblem(rule.pattern) ?? valueProblem(rule);
  return problem ? refuse(place, problem) : rule;
}

/** The rule under our own names, without what is unset. */
function respelled(input: JsonObject, place: string): JsonObject {
  const rule = new Map<string, unknown>();
  for (const [written, value] of Object.entries(input)) {
    if (value === null || value === undefined || (written === "enums" && Array.isArray(value) && !value.length))
      continue;
    const key = own(SYNONYMS, written) ?? written;
    if (rule.has(key)) refuse(place, `"${key}" is given under two names; keep one`);
    rule.set(key, value);
  }
  const type = rule.get("type");
  if (typeof type === "string") {
    const name = type.toLowerCase();
    const known = name === "integer" || name === "float" ? "number" : FIELD_TYPES.find((other) => other === name);
    if (!known) refuse(place, `unknown type ${quote(type)}; ${choice(type, FIELD_TYPES, "types")}`);
    rule.set("type", known);
    if (name === "integer") rule.set("integer", true);
  }
  return Object.fromEntries(rule);
}

function choice(word: string, known: readonly string[], noun: string): string {
  const meant = nearest(word, known) ?? known.find((other) => word.length > 2 && other.startsWith(word));
  return meant ? `write "${meant}"` : `the ${noun} are ${known.join(", ")}`;
}

function checkKey(key: string, value: unknown, type: unknown, place: string): void {
  const known = own(KEYS, key);
  if (!known) refuse(place, `unknown key ${quote(key)}; ${choice(key, Object.keys(KEYS), "keys")}`);
  const [[holds, noun], types] = known;
  if (!holds(value)) refuse(place, `"${key}" must be ${noun}`);
  if (applies(key, type)) return;
  const meant = [`${key}_length`, `${key}_items`].find((other) => other in KEYS && applies(other, type));
  refuse(
    place,
    `"${key}" needs the type ${types?.join(" or ")}; ${meant ? `write "${meant}"` : 'set "type" or leave it out'}`,
  );
}

function contradiction(rule: FieldRule, noUnique: string | undefined): string | undefined {
  for (const [low, high] of RANGES) {
    if (Number(rule[low]) > Number(rule[high])) {
      return `"${low}" (${rule[low]}) is above "${high}" (${rule[high]}); change one`;
    }
  }
  const why = rule.type === "array" || rule.type === "object" ? `does not apply to an ${rule.type}` : noUnique;
  return rule.unique && why ? `"unique" ${why}; leave it out` : undefined;
}

function patternProblem(pattern: string | undefined): string | undefined {
  if (pattern === undefined) return undefined;
  if (pattern.length > LIMITS.pattern_length) {
    throw limitExceeded("pattern_length", `The pattern ${quote(pattern)}`, 'shorten it, or use "enum"');
  }
  if (pattern.includes("\b")) return String.raw`the pattern holds a backspace; in JSON, write \\b with two backslashes`;
  const problem = Pattern.problem(pattern);
  return problem ? `the pattern ${problem}` : undefined;
}

/** Why a choice or the default could never be stored. */
function valueProblem({ enum: choices, ...rule }: FieldRule): string | undefined {
  const [badChoice] = choices ? checkValue({ items: { ...rule, required: false } }, choices, "enum") : [];
  if (badChoice) return `a choice breaks its own rule (${badChoice.message}); change one of them`;
  if (rule.default === undefined) return undefined;
  const [badDefault] = checkValue({ ...rule, enum: choices }, filled(rule, undefined), "default");
  return badDefault && `the default breaks its own rule (${badDefault.message}); change one of them`;
}
