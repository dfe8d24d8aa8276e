import * as v from "valibot";
import { SluiceError } from "../../contract/errors.ts";
import { nearest } from "../../contract/nearest.ts";
import { printable, quote, shorten } from "../../contract/wording.ts";

const KINDS: Record<string, string> = {
  string: "text",
  number: "a number",
  boolean: "true or false",
  Array: "a list",
  Object: "a JSON object",
};

/** Parses a request's body or query, or throws `invalid_request` with the place and the fix. */
export function validate<T>(shape: v.GenericSchema<unknown, T>, input: unknown, part: "body" | "query"): T {
  const result = v.safeParse(shape, input, { abortEarly: true, message: plainMessage });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const field = printable(shorten(v.getDotPath(issue) ?? "")).replace(/\.(\d+)(?=\.|$)/g, "[$1]");
  const place = field ? `The ${part === "body" ? "field" : "parameter"} "${field}"` : `The ${part}`;
  const known = issue.expected === "never" && issue.path?.length === 1 ? knownKeys(shape, String(issue.input)) : "";
  throw new SluiceError("invalid_request", `${place} ${issue.message}${known}.`, field ? { field } : undefined);
}

function plainMessage({ expected, input, path, type }: v.BaseIssue<unknown>): string {
  if (expected === "never") return "is not known";
  if (input === undefined && path && type.endsWith("object")) return "is required; add it";
  return expected ? `must be ${KINDS[expected] ?? expected}` : "is not valid";
}

function knownKeys(shape: v.GenericSchema<unknown, unknown>, given: string): string {
  if (!("entries" in shape)) return "; leave it out";
  const keys = Object.keys(shape.entries as object);
  if (given === "version") return "; changes go to the newest version, so leave it out";
  if (keys.length === 0) return "; this route takes none";
  const meant = nearest(given, keys);
  return meant ? `; write ${quote(meant)}` : `; the fields are ${keys.join(", ")}`;
}
