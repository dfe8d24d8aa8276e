// Filters as people type them: `reynolds>=1e5`, `solver=pimple`.
import { SluiceError } from "../errors.ts";
import { ruleAt } from "../fields/names.ts";
import type { FieldRules, FieldType } from "../fields/rules.ts";
import { quote } from "../wording.ts";
import { allOf, condition, type Filter, type Operand, type Operator } from "./filter.ts";

const SIGNS: Record<string, Operator> = {
  "=": "Eq",
  "==": "Eq",
  "!=": "Ne",
  ">": "Gt",
  ">=": "Gte",
  "<": "Lt",
  "<=": "Lte",
  "~": "Contains",
  "^=": "StartsWith",
  "$=": "EndsWith",
};

const FORM = /^("[^"]+"|[^"].*?)\s*([!<>=^$]=|[=<>~])(.*)$/s;
/** No leading zeros: `007` is a label. */
const NUMBER = /^[+-]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const WORDS = new Map<string, Operand>([
  ["true", true],
  ["false", false],
  ["null", null],
]);

function unreadable(text: string, why: string): SluiceError {
  const fix = `write one such as 'reynolds>=1e5' or 'solver=pimple', with one of ${Object.keys(SIGNS).join(" ")}`;
  return new SluiceError("usage", `Cannot read the filter ${quote(text)}: ${why}; ${fix}, in quotes for the shell.`);
}

/**
 * The filter that all of `texts` hold. A value is a number, true, false or null if it looks like one, unless it
 * stands in quotes or `rules` make its field text. `a=[1,2]` takes any of the values, and `a!=[1,2]` none.
 */
export function readFilters(texts: string[], rules: FieldRules = {}): Filter {
  return allOf(texts.map((text) => readFilter(text, rules)));
}

function readFilter(text: string, rules: FieldRules): Filter {
  const [, name = "", sign = "", rest = ""] = FORM.exec(text.trim()) ?? [];
  const operator = SIGNS[sign];
  if (!operator || /^[=<>~!]/.test(name)) throw unreadable(text, "it needs a field, a sign and a value");
  const field = name.replace(/^"(.*)"$/s, "$1");
  const written = rest.trim();
  if (written === "") throw unreadable(text, 'it has no value (empty text is "")');
  if (/^[=<>~]/.test(written)) throw unreadable(text, `there is no sign ${sign}${written[0]}`);
  if (
    /^[^"'[].*(?:\s(?:and|or)\s|&&|\|\|).*[=<>]/is.test(written) ||
    (/[<>]/.test(sign) && /^[^"'].*[<>]/s.test(written))
  ) {
    throw unreadable(text, "it holds two comparisons, and each needs an argument of its own");
  }
  const rule = ruleAt(rules, field);
  const read = (word: string, type: FieldType | undefined): Operand => readValue(word.trim(), type, text);
  if (operator === "Contains") return condition(field, operator, read(written, (rule?.items ?? rule)?.type));
  if (operator === "StartsWith" || operator === "EndsWith")
    return condition(field, operator, unquoted(written) ?? written);
  if (operator === "Eq" || operator === "Ne") {
    if (!/^\[.*\]$/s.test(written)) return condition(field, operator, read(written, rule?.type));
    const words = written.slice(1, -1).match(/\s*(?:"[^"]*"|'[^']*')\s*(?=,|$)|[^,]+/g) ?? [];
    return condition(
      field,
      operator === "Eq" ? "In" : "NotIn",
      words.map((word) => read(word, rule?.type)),
    );
  }
  const value = read(written, rule?.type);
  if (typeof value === "string" || typeof value === "number") return condition(field, operator, value);
  throw unreadable(text, `${sign} compares numbers, text and times`);
}

function unquoted(word: string): string | undefined {
  return /^(["'])(.*)\1$/s.exec(word)?.[2];
}

function readValue(word: string, type: FieldType | undefined, filter: string): Operand {
  const text = unquoted(word);
  if (text !== undefined) return text;
  if (word === "null") return null;
  if (type === "string" || type === "email" || type === "url" || type === "datetime") return word;
  const digits = type === "number" ? word.replace(/^0+(?=\d)/, "") : word;
  if (NUMBER.test(digits)) {
    const value = Number(digits);
    // Such a number cannot have been stored as one.
    const tooLong = /^[+-]?\d+$/.test(digits) && !Number.isSafeInteger(value);
    if (Number.isFinite(value) && !tooLong) return value;
  }
  if (type === "number") throw unreadable(filter, `${quote(word)} is not a number`);
  return WORDS.get(word.toLowerCase()) ?? word;
}
