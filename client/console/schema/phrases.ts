// Rules, in words.
import { formatBytes } from "../../../contract/wording.ts";
import type { FieldRule, SchemaNode } from "../../index.ts";

function range(
  least: number | undefined,
  most: number | null | undefined,
  show: (value: number) => string = String,
): string {
  if (least === undefined) return most == null ? "" : `at most ${show(most)}`;
  if (most == null) return `at least ${show(least)}`;
  return least === most ? `exactly ${show(least)}` : `${show(least)} to ${show(most)}`;
}

export function occurrenceOf({ name, min_occurrence, max_occurrence }: SchemaNode): string {
  if (max_occurrence === 0) return "not allowed";
  if (name !== undefined) return min_occurrence ? "required" : "optional";
  return range(min_occurrence || undefined, max_occurrence) || "any number";
}

export function contentsOf({ name, pattern, children, min_size, max_size }: SchemaNode): string {
  if (children) return children.length === 0 ? "must be empty" : "";
  if ((name ?? pattern)?.endsWith("/")) return "may hold anything";
  return min_size === 1 && max_size === undefined ? "not empty" : range(min_size, max_size, formatBytes);
}

export function phraseOf(rule: FieldRule): string {
  const suffixed = (text: string, unit: string): string => text && `${text} ${unit}`;
  return [
    rule.integer ? "whole number" : (rule.format ?? rule.type ?? "any value"),
    rule.required && "required",
    rule.unique && "unique",
    range(rule.min, rule.max),
    suffixed(range(rule.min_length, rule.max_length), "characters"),
    suffixed(range(rule.min_items, rule.max_items), "items"),
    rule.enum && `one of ${rule.enum.map((value) => JSON.stringify(value)).join(", ")}`,
    rule.pattern && `matches ${rule.pattern}`,
    rule.default !== undefined && `by default ${JSON.stringify(rule.default)}`,
    rule.items && `each (${phraseOf(rule.items)})`,
    rule.description,
  ]
    .filter(Boolean)
    .join(" · ");
}
