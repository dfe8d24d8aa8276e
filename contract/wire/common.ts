import * as v from "valibot";
import { limitExceeded } from "../errors.ts";
import { jsonWithin } from "../json-size.ts";
import { DEFAULT_PAGE_SIZE, LIMITS } from "../limits.ts";
import { nameProblem } from "../paths.ts";

export function wholeNumber(min: number, max: number = Number.MAX_SAFE_INTEGER): v.GenericSchema<number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max.toLocaleString("en-US")}`;
  const message = `must be a whole number ${range}`;
  return v.pipe(v.number(message), v.integer(message), v.minValue(min, message), v.maxValue(max, message));
}

/** A whole number in a query string. */
export function numberParameter(min: number, max?: number): v.GenericSchema<string, number> {
  const toNumber = (text: string): number => (/^\d+$/.test(text) ? Number(text) : Number.NaN);
  return v.pipe(v.string(), v.transform(toNumber), wholeNumber(min, max));
}

/** A switch in a query string. Its bare name turns it on. */
export const FlagParameter = v.pipe(
  v.picklist(["", "true", "1", "false", "0"], "must be true or false"),
  v.transform((text) => text !== "false" && text !== "0"),
);

export const Timestamp = v.pipe(v.string(), v.isoTimestamp("must be a time such as 2030-01-31T12:00:00Z"));
export const Sha256 = v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/, "must be a SHA-256 in 64 lower-case hex digits"));

/** The name of a project or a collection. */
export const Name = v.pipe(
  v.string(),
  v.check(
    (name) => nameProblem(name) === null,
    ({ input }) => nameProblem(input) ?? "",
  ),
  v.check((name) => !name.includes("\\"), 'holds a "\\"; leave that out'),
);

export type Metadata = Record<string, unknown>;

export function nestsDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (levels === 0) return true;
  if (Array.isArray(value)) return value.some((inner) => nestsDeeperThan(inner, levels - 1));
  for (const key in value) if (nestsDeeperThan((value as Record<string, unknown>)[key], levels - 1)) return true;
  return false;
}

function isMetadata(value: unknown): boolean {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
  if (nestsDeeperThan(value, LIMITS.json_depth)) throw limitExceeded("json_depth", "The metadata", "flatten it");
  if (!jsonWithin(value, LIMITS.metadata_bytes)) {
    throw limitExceeded("metadata_bytes", "The metadata", "store large data as a file");
  }
  return true;
}

// Not v.record, which would drop a key named __proto__ or constructor.
export const Metadata = v.custom<Metadata>(isMetadata, "must be a JSON object");

/** Metadata that travels with an upload. More can be set afterwards. */
export const UploadMetadata = v.pipe(
  Metadata,
  v.check((value) => {
    if (jsonWithin(value, LIMITS.upload_metadata_bytes)) return true;
    throw limitExceeded("upload_metadata_bytes", "An item's metadata", "set it after the upload");
  }),
);

export const PageQuery = v.object({
  cursor: v.optional(v.string()),
  page_size: v.optional(numberParameter(1, LIMITS.page_size), `${DEFAULT_PAGE_SIZE}`),
});
export type PageQuery = v.InferOutput<typeof PageQuery>;

export interface Page<T> {
  items: T[];
  next_cursor: string | null;
}

export function pageOf<T>(item: v.GenericSchema<T>): v.GenericSchema<Page<T>> {
  return v.object({ items: v.array(item), next_cursor: v.nullable(v.string()) });
}

/** Permission for one request to storage, good for minutes. */
export const Ticket = v.object({
  url: v.string(),
  method: v.picklist(["GET", "PUT"]),
  headers: v.record(v.string(), v.string()),
});
export type Ticket = v.InferOutput<typeof Ticket>;

export const Health = v.object({ status: v.literal("ok"), transport: v.picklist(["presigned", "worker"]) });
export type Health = v.InferOutput<typeof Health>;
