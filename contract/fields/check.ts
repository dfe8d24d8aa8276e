// Checks values against field rules that parse.ts has accepted.
import { isAscii } from "../encoding.ts";
import { Pattern } from "../pattern/pattern.ts";
import { counted, printable, shorten } from "../wording.ts";
import type { Violation } from "./rules.ts";
import { type FieldRule, type FieldRules, type FieldType, isObject, type JsonObject, own } from "./rules.ts";
import { instantOf, timeFormatOf } from "./time.ts";

/** No more are listed for one value, which could otherwise have a million. */
export const MAX_VIOLATIONS = 1000;

type Fault = [constraint: string, problem: string, expected?: unknown, actual?: unknown];
/** Judges a value that is known to be of the rule's type. */
type Test<T> = (value: T) => Fault | false;
type Check = (value: unknown, field: string, found: Violation[]) => void;

const isText = (value: unknown): boolean => typeof value === "string";

const TYPES: Record<FieldType, { holds: (value: unknown) => boolean; noun: string }> = {
  string: { holds: isText, noun: "a string" },
  number: { holds: (value) => typeof value === "number", noun: "a number" },
  boolean: { holds: (value) => typeof value === "boolean", noun: "true or false" },
  array: { holds: Array.isArray, noun: "an array" },
  object: { holds: isObject, noun: "an object" },
  datetime: { holds: isText, noun: "a string in ISO 8601" },
  email: { holds: isText, noun: "an email address" },
  url: { holds: isText, noun: "a URL" },
};

const TIME_EXAMPLES = { "date-time": "2030-01-31T12:00:00Z", date: "2030-01-31", time: "12:00:00" };
const MISMATCH: Fault = ["pattern", "does not match required pattern"];

/** Gives every violation in a record. With `partial`, as for an update, only the fields that it has are judged. */
export type FieldCheck = (record: JsonObject, options?: { partial?: boolean }) => Violation[];

/** Compiles the rules once, for many records. Defaults play no part: see `withDefaults`. */
export function fieldCheck(rules: FieldRules): FieldCheck {
  const checks = Object.entries(rules).map(([name, rule]) => ({ name, check: compile(rule) }));
  return (record, options) => {
    const found: Violation[] = [];
    for (const { name, check } of checks) {
      if (!options?.partial || Object.hasOwn(record, name)) check(own(record, name), name, found);
    }
    return found;
  };
}

export function checkValue(rule: FieldRule, value: unknown, field: string): Violation[] {
  const found: Violation[] = [];
  compile(rule)(value, field, found);
  return found;
}

export function violation(field: string, ...[constraint, problem, expected, actual]: Fault): Violation {
  return {
    field,
    constraint,
    ...(expected !== undefined && { expected }),
    ...(actual !== undefined && { actual }),
    message: `Field '${printable(shorten(field))}' ${problem}`,
  };
}

function compile(rule: FieldRule): Check {
  const type = rule.type && TYPES[rule.type];
  const tests = [...textTests(rule), ...numberTests(rule), ...listTests(rule), ...enumTests(rule)] as Test<unknown>[];
  const items = rule.items && compile(rule.items);
  const properties = Object.entries(rule.properties ?? {}).map(([name, inner]) => ({ name, check: compile(inner) }));
  return (value, field, found) => {
    if (value === undefined || value === null) {
      if (rule.required) report(found, field, ["required", "is required"]);
    } else if (typeof value === "number" && !Number.isFinite(value)) {
      report(found, field, ["type", `must be ${type?.noun ?? "a JSON value"}, not ${value}`, rule.type, `${value}`]);
    } else if (type && !type.holds(value)) {
      report(found, field, ["type", `must be ${type.noun}`, rule.type, Array.isArray(value) ? "array" : typeof value]);
    } else {
      for (const test of tests) report(found, field, test(value));
      if (items) for (const [at, item] of (value as unknown[]).entries()) items(item, `${field}[${at}]`, found);
      for (const { name, check } of properties) check(own(value as JsonObject, name), `${field}.${name}`, found);
    }
  };
}

function report(found: Violation[], field: string, fault: Fault | false): void {
  if (fault && found.length < MAX_VIOLATIONS) found.push(violation(field, ...fault));
}

/** The tests of a pair of bounds on some measure of a value. */
function bounds<T>(
  rule: FieldRule,
  [low, high]: ["min", "max"] | ["min_length", "max_length"] | ["min_items", "max_items"],
  measure: (value: T) => number,
  [tooLow, tooHigh]: [(bound: number) => string, (bound: number) => string],
): Test<T>[] {
  const [least, most] = [rule[low], rule[high]];
  if (least === undefined && most === undefined) return [];
  const test: Test<T> = (value) => {
    const actual = measure(value);
    if (least !== undefined && actual < least) return [low, tooLow(least), least, actual];
    return most !== undefined && actual > most && [high, tooHigh(most), most, actual];
  };
  return [test];
}

function textTests(rule: FieldRule): Test<string>[] {
  if (rule.type === "datetime") return [timeTest(rule)];
  const lengths = bounds(rule, ["min_length", "max_length"], codePoints, [
    (least) => `must be at least ${least} characters`,
    (most) => `must be at most ${most} characters`,
  ]);
  const hasForm = rule.type === "email" ? isEmail : rule.type === "url" ? isUrl : undefined;
  const pattern = rule.pattern === undefined ? undefined : new Pattern(rule.pattern);
  if (!hasForm && !pattern) return lengths;
  // A pattern is held in NFC, so the text is matched in NFC too.
  return [
    ...lengths,
    (text) =>
      (hasForm?.(text) === false || pattern?.foundIn(isAscii(text) ? text : text.normalize()) === false) && MISMATCH,
  ];
}

function timeTest({ format }: FieldRule): Test<string> {
  const expected = format ?? "date-time";
  const problem = `must be a real ${expected} in ISO 8601, such as ${TIME_EXAMPLES[expected]}`;
  return (text) => {
    const found = timeFormatOf(text);
    return (
      found !== expected && (format !== undefined || found !== "date") && ["format", problem, expected, shorten(text)]
    );
  };
}

function numberTests(rule: FieldRule): Test<number>[] {
  const whole: Test<number> = (value) =>
    !Number.isInteger(value) && ["type", "must be a whole number", "integer", value];
  const range = bounds(rule, ["min", "max"], (value: number) => value, [
    (least) => `is below minimum value of ${least}`,
    (most) => `exceeds maximum value of ${most}`,
  ]);
  return rule.integer ? [whole, ...range] : range;
}

function listTests(rule: FieldRule): Test<unknown[]>[] {
  return bounds(rule, ["min_items", "max_items"], (list: unknown[]) => list.length, [
    (least) => `must have at least ${counted(least, "item")}`,
    (most) => `must have at most ${counted(most, "item")}`,
  ]);
}

function enumTests({ enum: choices, type }: FieldRule): Test<unknown>[] {
  if (!choices) return [];
  const identity = type === "datetime" ? (value: unknown) => instantOf(value as string) : canonical;
  const [asWritten, allowed] = [new Set<unknown>(choices), new Set(choices.map(identity))];
  const problem = `must be one of ${printable(shorten(choices.map((choice) => JSON.stringify(choice)).join(", ")))}`;
  const shown = (value: unknown): unknown => (typeof value === "string" ? shorten(value) : value);
  return [
    (value) => !asWritten.has(value) && !allowed.has(identity(value)) && ["enum", problem, choices, shown(value)],
  ];
}

/** Equal for equal JSON values, whatever the order of their keys and the Unicode form of their text. */
function canonical(value: unknown): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value).normalize();
  if (Array.isArray(value)) return `[${value.map(canonical)}]`;
  const entries = Object.entries(value).map(([name, inner]) => `${JSON.stringify(name)}:${canonical(inner)}`);
  return `{${entries.sort()}}`;
}

function codePoints(text: string): number {
  return text.replace(/[\ud800-\udbff][\udc00-\udfff]/g, "x").length;
}

const MAILBOX = /^[^\s\p{Cc}@<>()[\]\\,;:"]+@[\p{L}\p{M}\p{N}-]+(?:\.[\p{L}\p{M}\p{N}-]+)+$/u;

function isEmail(text: string): boolean {
  return text.length <= 254 && MAILBOX.test(text) && !/^\.|\.[.@]|[@.]-[^@]*$|-(?:\.[^@]*)?$/.test(text);
}

/** A scheme and a host are needed, so `example.org` and `javascript:…` are not URLs. */
function isUrl(text: string): boolean {
  return (
    /^[a-z][a-z\d+.-]*:\/\/[^\s\p{Cc}/][^\s\p{Cc}]*$/iu.test(text) && !/^javascript:/i.test(text) && URL.canParse(text)
  );
}
