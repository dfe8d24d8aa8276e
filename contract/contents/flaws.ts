// What a file's own nodes ask of it: a size, and for JSON its fields.
import { utf8Length } from "../encoding.ts";
import { violation } from "../fields/check.ts";
import { withDefaults } from "../fields/defaults.ts";
import type { JsonObject, Violation } from "../fields/rules.ts";
import type { Findings } from "../findings.ts";
import type { ContentRule } from "../gate/rules.ts";
import { LIMITS } from "../limits.ts";
import type { Issue } from "../wire/report.ts";
import { counted, shorten } from "../wording.ts";
import { JsonFile, readJsonFile, TOO_DEEP } from "./json.ts";

const VIOLATIONS_PER_FILE = 20;

const HEADINGS = {
  too_small: "File too small",
  too_large: "File too large",
  invalid_json: "Invalid JSON",
  invalid_field: "Invalid field",
};

/** An issue that does not yet know its file's path. */
export interface Flaw extends Pick<Issue, "field" | "constraint" | "line"> {
  code: keyof typeof HEADINGS;
  rule: ContentRule;
  /** What follows the path in the sentence. */
  problem: string;
}

export interface Inspection {
  flaws: Flaw[];
  /** The checked fields as JSON, if the file passes and has any. */
  fields?: string;
}

export function sizeFlaws(rules: ContentRule[], size: number): Flaw[] {
  return rules.flatMap((rule): Flaw | Flaw[] => {
    const outside = (code: Flaw["code"], constraint: string, bound: number): Flaw => {
      const problem = ` (${counted(size, "byte")}; ${constraint} is ${bound.toLocaleString("en-US")})`;
      return { code, rule, constraint, problem };
    };
    if (size < rule.minSize) return outside("too_small", "min_size", rule.minSize);
    if (size > rule.maxSize) return outside("too_large", "max_size", rule.maxSize);
    if (!rule.fields) return [];
    if (size > LIMITS.checked_file_bytes) return outside("too_large", "checked_file_bytes", LIMITS.checked_file_bytes);
    return size === 0 ? inspect([rule], new Uint8Array()).flaws : [];
  });
}

/** Whether the verdict on a file of this size depends on its bytes. */
export function needsReading(rules: ContentRule[], size: number): boolean {
  return rules.some((rule) => rule.fields) && sizeFlaws(rules, size).length === 0;
}

export function inspect(rules: ContentRule[], bytes: Uint8Array): Inspection {
  const file = readJsonFile(bytes);
  const checking = rules.flatMap((rule) => (rule.fields ? { rule, ...rule.fields } : []));
  if (!(file instanceof JsonFile)) {
    const flaw = { code: "invalid_json", ...file, problem: ` ${file.problem}` } as const;
    return { flaws: checking.slice(0, 1).map(({ rule }) => ({ ...flaw, rule })) };
  }
  const flaws: Flaw[] = [];
  let fields: JsonObject = {};
  for (const { rule, rules: fieldRules, check } of checking) {
    const picked = (exact: boolean): JsonObject =>
      withDefaults(
        fieldRules,
        Object.fromEntries(Object.keys(fieldRules).map((name) => [name, file.get(name, exact)])),
      );
    const record = picked(false);
    const violations = tooDeep(record) ?? check(record);
    flaws.push(...violations.slice(0, VIOLATIONS_PER_FILE).map((found) => fieldFlaw(rule, found)));
    if (flaws.length === 0) fields = { ...fields, ...Object.fromEntries(present(picked(true))) };
  }
  return flaws.length > 0 ? { flaws } : { flaws, fields: fitted(fields) };
}

function present(record: JsonObject): [string, unknown][] {
  return Object.entries(record).filter(([, value]) => value !== undefined);
}

function tooDeep(record: JsonObject): Violation[] | undefined {
  const name = Object.keys(record).find((key) => record[key] === TOO_DEEP);
  return name === undefined
    ? undefined
    : [violation(name, "json_depth", `nests deeper than ${LIMITS.json_depth} levels`)];
}

function fieldFlaw(rule: ContentRule, { field, constraint, message }: Violation): Flaw {
  return {
    code: "invalid_field",
    rule,
    field: shorten(field),
    constraint,
    problem: `: ${message} (rule: ${constraint})`,
  };
}

/** A row holds these beside a user's own metadata, so the largest are left out of what would not fit. */
function fitted(fields: JsonObject): string | undefined {
  const members = Object.entries(fields).map(([name, value]) => `${JSON.stringify(name)}:${JSON.stringify(value)}`);
  let excess = members.reduce((sum, member) => sum + utf8Length(member) + 1, 1) - LIMITS.checked_fields_bytes;
  const kept = new Set(members);
  for (const member of members.sort((a, b) => b.length - a.length)) {
    if (excess <= 0) break;
    kept.delete(member);
    excess -= utf8Length(member) + 1;
  }
  return kept.size > 0 ? `{${[...kept]}}` : undefined;
}

export function noteFlaws(findings: Findings, key: string, flaws: Flaw[], fatal: boolean): void {
  // Overlapping nodes can break in the same words, which are said once.
  for (const { code, rule, problem, ...place } of new Map(flaws.map((flaw) => [flaw.problem, flaw])).values()) {
    const group = `${rule.id} ${place.field?.replace(/\[\d+\]/g, "[]")} ${place.constraint}`;
    const description = rule.description && { description: shorten(rule.description, 500) };
    const describe = (): Omit<Issue, "code"> => ({
      path: key,
      message: `${HEADINGS[code]}: ${key}${problem}`,
      ...place,
      ...description,
    });
    findings.add(code, group, describe, fatal);
  }
}
