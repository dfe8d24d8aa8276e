// The language of field rules, as it is stored and shown. parse.ts checks a rule set, and check.ts a value.

export const FIELD_TYPES = ["string", "number", "boolean", "array", "object", "datetime", "email", "url"] as const;
export type FieldType = (typeof FIELD_TYPES)[number];

export const TIME_FORMATS = ["date-time", "date", "time"] as const;
export type TimeFormat = (typeof TIME_FORMATS)[number];

export interface FieldRule {
  /** Absent for a field that may hold anything. */
  type?: FieldType;
  description?: string;
  required?: boolean;
  default?: unknown;
  enum?: unknown[];
  unique?: boolean;
  min_length?: number;
  max_length?: number;
  pattern?: string;
  integer?: boolean;
  min?: number;
  max?: number;
  items?: FieldRule;
  min_items?: number;
  max_items?: number;
  properties?: FieldRules;
  format?: TimeFormat;
}

export type FieldRules = Record<string, FieldRule>;

export interface Violation {
  /** Such as `age`, `address.city` or `tags[2]`. */
  field: string;
  constraint: string;
  expected?: unknown;
  actual?: unknown;
  message: string;
}

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A field may be called `constructor` or `__proto__`, so nothing inherited is ever read. */
export function own<T>(object: Record<string, T> | undefined, name: string): T | undefined {
  return object && Object.hasOwn(object, name) ? object[name] : undefined;
}
