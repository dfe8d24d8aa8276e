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
}

/** One list of sibling nodes: what a folder may hold. */
export interface Level {
  id: number;
  rules: Rule[];
  byName: Map<string, Rule[]>;
  patterns: Rule[];
  /** The rules with a minimum or a maximum. Only these need counting. */
  bounded: Rule[];
}

/** Every level of a schema, by id; the first is the root's. Without a schema there are none. */
export function compileRules(nodes: SchemaNode[] | null): Level[] {
  const levels: Level[] = [];
  let nextRule = 0;
  const compileLevel = (siblings: SchemaNode[]): Level => {
    const level: Level = { id: levels.length, rules: [], byName: new Map(), patterns: [], bounded: [] };
    levels.push(level);
    for (const node of siblings) {
      const rule: Rule = {
        id: nextRule++,
        label: node.name ?? node.pattern ?? "",
        pattern: node.pattern === undefined ? null : new Pattern(node.pattern),
        min: node.min_occurrence ?? 0,
        max: node.max_occurrence ?? Number.POSITIVE_INFINITY,
        description: node.description,
        children: node.children ? compileLevel(node.children) : null,
      };
      level.rules.push(rule);
      if (isBounded(rule)) level.bounded.push(rule);
      if (rule.pattern) level.patterns.push(rule);
      else {
        const name = keyOf(rule.children ? asFolder(rule.label) : rule.label);
        const namesakes = level.byName.get(name);
        if (namesakes) namesakes.push(rule);
        else level.byName.set(name, [rule]);
      }
    }
    return level;
  };
  if (nodes) compileLevel(nodes);
  return levels;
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
  return level.byName.get(name) ?? level.patterns.filter((rule) => patternTakes(rule, name));
}
