import { utf8Length } from "./encoding.ts";

/** The least that a value takes as JSON. */
export function leastBytes(value: unknown): number {
  if (typeof value === "string") return value.length;
  if (typeof value !== "object" || value === null) return 0;
  if (Array.isArray(value)) return value.reduce((sum: number, inner) => sum + 1 + leastBytes(inner), 0);
  let sum = 0;
  for (const key in value) {
    const inner = (value as Record<string, unknown>)[key];
    if (inner !== undefined) sum += key.length + leastBytes(inner);
  }
  return sum;
}

/** The value as JSON, or null if that passes `limit` bytes. One far too large is never written out, to save memory. */
export function jsonWithin(value: unknown, limit: number): { json: string; bytes: number } | null {
  if (leastBytes(value) > limit) return null;
  const json = JSON.stringify(value);
  const bytes = utf8Length(json);
  return bytes > limit ? null : { json, bytes };
}
