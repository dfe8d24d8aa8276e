// A field's value as the text of a form, and back.
import { SluiceError } from "../../../contract/errors.ts";
import type { FieldRule } from "../../index.ts";
import { tidyJson } from "../schema/text.ts";
import { exactNumber, jsonText, readJson } from "../ui/json.ts";

export type Entry = "text" | "number" | "json" | { choices: unknown[] };

/** How a field is typed in. One without a rule keeps the kind of value that it has. */
export function entryFor(rule: FieldRule | undefined, value: unknown): Entry {
  const type = rule?.type ?? (value == null ? "string" : typeof value);
  const choices = rule?.enum ?? (type === "boolean" ? [true, false] : undefined);
  if (choices) {
    const isListed = value == null || choices.some((choice) => jsonText(choice) === jsonText(value));
    return { choices: isListed ? choices : [...choices, value] };
  }
  return type === "number" ? "number" : type === "object" || type === "array" ? "json" : "text";
}

export function typedFrom(value: unknown, entry: Entry): string {
  if (value == null) return "";
  if (typeof entry === "object") return JSON.stringify(value);
  // A text area gives every line break back as "\n".
  return typeof value === "string" && entry !== "json" ? value.replace(/\r\n?/g, "\n") : tidyJson(value);
}

/** An empty entry is no value. */
export async function valueFrom(typed: string, entry: Entry): Promise<unknown> {
  if (entry === "text") return typed === "" ? null : typed;
  const text = typed.trim();
  if (text === "") return null;
  if (entry !== "number") return readJson(text, "This");
  if (/^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i.test(text)) return exactNumber(text);
  throw new SluiceError("usage", "This is not a number; write one such as 1250.5 or 1e5.");
}
