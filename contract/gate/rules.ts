import { type FieldCheck, fieldCheck } from "../fields/check.ts";
import type { FieldRules } from "../fields/rules.ts";
import { asFolder, isFolder, keyOf } from "../paths.ts";
import { Pattern } from "../pattern/pattern.ts";
import type { SchemaNode } from "../schema/nodes.ts";

/** A schema node, ready to match. */
export interface Rule {
  /** The node's place in a depth-first reading of the schema. Stored counts are keyed by it. */
  id: number;
  /** The name or pattern as written. */
  label: string;
  pattern: Pattern | null;
  min: number;
  max: number;
  description: string | undefined;
  children: Level | null;
  content: ContentRule | null;
}

/** What a node asks of each file that it matches. A folder that it matches is not concerned. */
export interface ContentRule extends Pick<Rule, "id" | "description"> {
  minSize: number;
  maxSize: number;
  fields: { rules: FieldRules; check: FieldCheck } | undefined;
}

/** One list of sibling nodes: what a folder may hold. */
export interface Level {
  id: number;
  rules: Rule[];
  byName: Map<string, Rule[]>;
  patterns: Rule[];
  /** The rules with a minimum or a maximum. Only these need counting. */
  bounded: Rule[];
  /** The rules with a minimum. */
  required: Rule[];
  /** The rules with a maximum, by id. */
  capped: Map<number, Rule>;
  /** Some rule here, or below, looks at a file's size or contents. */
  judgesContents: boolean;
  /** In a level of many patterns, finds the few that a name could match. */
  prefixes: PrefixIndex | null;
}

/** Patterns by the length of their literal prefix, then by that prefix. */
type PrefixIndex = Map<number, Map<string, Rule[]>>;

const INDEXED_FROM = 16;

/** Every level of a schema, by id; the first is the root's. Without a schema there are none. */
export function compileRules(nodes: SchemaNode[] | null): Level[] {
  const levels: Level[] = [];
  let nextRule = 0;
  const compileLevel = (siblings: SchemaNode[]): Level => {
    const level: Level = {
      id: levels.length,
      rules: [],
      byName: new Map(),
      patterns: [],
      bounded: [],
      required: [],
      capped: new Map(),
      judgesContents: false,
      prefixes: null,
    };
    levels.push(level);
    for (const node of siblings) {
      const id = nextRule++;
      const rule: Rule = {
        id,
        label: node.name ?? node.pattern ?? "",
        pattern: node.pattern === undefined ? null : new Pattern(node.pattern),
        min: node.min_occurrence ?? 0,
        max: node.max_occurrence ?? Number.POSITIVE_INFINITY,
        description: node.description,
        children: node.children ? compileLevel(node.children) : null,
        content: contentRuleOf(node, id),
      };
      level.judgesContents ||= rule.content !== null || rule.children?.judgesContents === true;
      level.rules.push(rule);
      if (isBounded(rule)) level.bounded.push(rule);
      if (rule.min > 0) level.required.push(rule);
      if (Number.isFinite(rule.max)) level.capped.set(rule.id, rule);
      if (rule.pattern) level.patterns.push(rule);
      else append(level.byName, keyOf(rule.children ? asFolder(rule.label) : rule.label), rule);
    }
    if (level.patterns.length >= INDEXED_FROM) level.prefixes = indexByPrefix(level.patterns);
    return level;
  };
  if (nodes) compileLevel(nodes);
  return levels;
}

function contentRuleOf({ min_size, max_size, fields, description }: SchemaNode, id: number): ContentRule | null {
  if (!min_size && max_size === undefined && !fields) return null;
  const sizes = { minSize: min_size ?? 0, maxSize: max_size ?? Number.POSITIVE_INFINITY };
  return { id, description, ...sizes, fields: fields && { rules: fields, check: fieldCheck(fields) } };
}

function append(lists: Map<string, Rule[]>, key: string, rule: Rule): void {
  const list = lists.get(key);
  if (list) list.push(rule);
  else lists.set(key, [rule]);
}

function indexByPrefix(patterns: Rule[]): PrefixIndex {
  const index: PrefixIndex = new Map();
  for (const rule of patterns) {
    const prefix = rule.pattern?.prefix ?? "";
    const sameLength = index.get(prefix.length) ?? new Map<string, Rule[]>();
    index.set(prefix.length, sameLength);
    append(sameLength, prefix, rule);
  }
  return index;
}

export function isBounded(rule: Rule): boolean {
  return rule.min > 0 || rule.max !== Number.POSITIVE_INFINITY;
}

/** Whether a rule's pattern takes a name. A folder's name ends in "/". */
export function patternTakes(rule: Rule, name: string, pattern: Pattern | null = rule.pattern): boolean {
  if (!pattern) return false;
  if (!rule.children) return pattern.matches(name);
  return isFolder(name) && (pattern.matches(name) || pattern.matches(name.slice(0, -1)));
}

/** The rules that an item belongs to: those that name it, or else every pattern that takes it. */
export function rulesFor(level: Level, name: string): Rule[] {
  const named = level.byName.get(name);
  if (named) return named;
  if (!level.prefixes) return level.patterns.filter((rule) => patternTakes(rule, name));
  const rules: Rule[] = [];
  for (const [length, byPrefix] of level.prefixes) {
    if (length > name.length) continue;
    for (const rule of byPrefix.get(name.slice(0, length)) ?? []) if (patternTakes(rule, name)) rules.push(rule);
  }
  return rules;
}
