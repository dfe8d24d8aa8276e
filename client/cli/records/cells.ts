// From the text of a CSV cell to a value of its field's type. What could mean two things is never guessed.
import type { FieldRule } from "../../../contract/fields/rules.ts";
import { quote, shorten } from "../../../contract/wording.ts";
import { unguarded } from "./formulas.ts";
import { numberProblem } from "./json-rows.ts";

/** How a file writes what locales write differently. Each is undefined while it is not known. */
export interface Conventions {
  decimal?: "." | "," | undefined;
  dates?: "dmy" | "mdy" | undefined;
}

/** `problem` ends a sentence that begins with the field. `needs` is the convention that would settle it. */
export class Unreadable {
  readonly problem: string;
  readonly needs: keyof Conventions | undefined;

  constructor(cell: string, problem: string, needs?: keyof Conventions) {
    this.problem = cell ? `holds ${quote(shorten(cell, 60))}, which ${problem}` : problem;
    this.needs = needs;
  }
}

/** With the words that Excel writes in its larger languages. */
const TRUE = /^(?:true|t|yes|y|1|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|prawda|истина)$/i;
const FALSE = /^(?:false|f|no|n|0|falsch|faux|falso|onwaar|falskt|fałsz|ложь)$/i;

const NUMBERS = {
  ".": /^[+-]?(?:\d+\.?\d*|\.\d+|[1-9]\d{0,2}(?:[,\s'’]\d{3})+(?:\.\d*)?)(?:e[+-]?\d+)?$/i,
  ",": /^[+-]?(?:\d+,?\d*|,\d+|[1-9]\d{0,2}(?:[.\s'’]\d{3})+(?:,\d*)?)(?:e[+-]?\d+)?$/i,
};
const LOCAL_DATE = /^(\d{1,4})([./-])(\d{1,2})\2(\d{1,4})(?:,?\s+(.+))?$/;
const CLOCK = /^(\d{1,2})(:\d\d(?::\d\d(?:[.,]\d+)?)?)\s*(?:([ap])m)?$/i;

/** What this cell shows of its file's conventions, if it can be read in only one way. */
export function evidence(cell: string, rule: FieldRule | undefined): Conventions {
  const text = plain(cell);
  if (rule?.type === "number" && NUMBERS["."].test(text) !== NUMBERS[","].test(text)) {
    return { decimal: NUMBERS["."].test(text) ? "." : "," };
  }
  const [, first = "", , second] = (rule?.type === "datetime" && LOCAL_DATE.exec(text)) || [];
  if (first.length > 2 || Number(first) > 12 === Number(second) > 12) return {};
  return { dates: Number(first) > 12 ? "dmy" : "mdy" };
}

function plain(cell: string): string {
  return unguarded(cell).trim().replace("\u2212", "-");
}

/** A column that the schema does not name, or gives no type, stays text. */
export function cellValue(cell: string, rule: FieldRule | undefined, conventions: Conventions): unknown {
  switch (rule?.type) {
    case "number":
      return numberIn(plain(cell), conventions);
    case "boolean":
      return TRUE.test(cell.trim()) || (!FALSE.test(cell.trim()) && new Unreadable(cell, "is not true or false"));
    case "datetime":
      return timeIn(cell.trim(), rule, conventions);
    case "array":
    case "object":
      return jsonIn(cell, rule.type);
    case "email":
    case "url":
      return unguarded(cell).trim();
    default:
      return unguarded(cell);
  }
}

function numberIn(text: string, { decimal }: Conventions): number | Unreadable {
  const marks = ([".", ","] as const).filter((mark) => NUMBERS[mark].test(text));
  const [only] = marks;
  if (!only)
    return new Unreadable(
      text,
      `is not a number; ${/^[#nN-]/.test(text) ? "if it means no value, name it with --null" : "write digits alone"}`,
    );
  const mark = marks.length === 1 || !/[.,]/.test(text) ? only : decimal;
  if (!mark) return new Unreadable(text, "may have decimals or thousands; add --decimal . or --decimal ,", "decimal");
  const digits = text.replace(mark === "." ? /[,\s'’]/g : /[.\s'’]/g, "").replace(",", ".");
  const problem = numberProblem(digits);
  return problem ? new Unreadable("", problem) : Number(digits);
}

/** Excel saves a date as the locale writes it. What is not recognised goes on to the field's own check. */
function timeIn(text: string, { format }: FieldRule, { dates }: Conventions): string | Unreadable {
  const [, first = "", mark, second = "", third = "", time] = LOCAL_DATE.exec(text) ?? [];
  if (!mark) return clockIn(text);
  let parts = [first, second, third];
  if (first.length !== 4) {
    if (third.length !== 4) return new Unreadable(text, "has no century; save dates with four digits for the year");
    const order =
      evidence(text, { type: "datetime" }).dates ??
      dates ??
      (mark === "." || Number(first) === Number(second) ? "dmy" : undefined);
    if (!order)
      return new Unreadable(text, "may begin with the day or the month; add --dates dmy or --dates mdy", "dates");
    parts = order === "dmy" ? [third, second, first] : [third, first, second];
  }
  const date = parts.map((part) => part.padStart(2, "0")).join("-");
  if (time === undefined || (format === "date" && /^00:00(?::00)?$/.test(clockIn(time)))) return date;
  return `${date}T${clockIn(time)}`;
}

function clockIn(text: string): string {
  const [, hours, rest = "", half] = CLOCK.exec(text) ?? [];
  if (hours === undefined || (half && Number(hours) > 12)) return text;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  return `${hour}`.padStart(2, "0") + rest.replace(",", ".");
}

function jsonIn(cell: string, type: "array" | "object"): unknown {
  try {
    const value: unknown = JSON.parse(cell);
    const numbers = cell.replace(/"[^"\\]*(?:\\.[^"\\]*)*"/g, "").match(/-?\d[\d.eE+-]*/g) ?? [];
    const problem = numbers.map(numberProblem).find(Boolean);
    return problem ? new Unreadable("", problem) : value;
  } catch {
    return new Unreadable(cell, `is not JSON; write it like ${type === "array" ? '["a", "b"]' : '{"a": 1}'}`);
  }
}
