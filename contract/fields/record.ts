// What makes a record fit to store: its field rules, its key and its size. The server decides by this, and the
// importer asks it first.
import { utf8Length } from "../encoding.ts";
import { limitExceeded, SluiceError } from "../errors.ts";
import { jsonWithin, leastBytes } from "../json-size.ts";
import { LIMITS } from "../limits.ts";
import { nestsDeeperThan } from "../wire/common.ts";
import { type FieldCheck, fieldCheck, violation } from "./check.ts";
import { withDefaults } from "./defaults.ts";
import { type FieldRules, isObject, type JsonObject, own, type Violation } from "./rules.ts";

export interface Admitted {
  key: string;
  record: JsonObject;
  json: string;
  bytes: number;
}

function invalidRecord(violations: Violation[]): SluiceError {
  return new SluiceError("invalid_record", "Schema validation failed", violations);
}

/** A key stands in URLs, as one step of a path. */
function keyViolation(field: string, value: unknown): Violation | undefined {
  if (Number.isSafeInteger(value)) return undefined;
  if (typeof value !== "string") return violation(field, "type", "is the key, and must be a string or a whole number");
  if (utf8Length(value) > LIMITS.record_id_bytes) {
    return violation(field, "key", `is the key, and passes the limit record_id_bytes (${LIMITS.record_id_bytes})`);
  }
  if (!/^\.{0,2}$|[\p{Cc}\p{Cs}]/u.test(value)) return undefined;
  return violation(field, "key", 'is the key, and cannot be empty, "." or "..", or hold a control character');
}

export class RecordRules {
  readonly #fields: FieldRules;
  readonly #keyField: string;
  readonly #check: FieldCheck;

  /** `keyField` is the primary-key alias, or "id". */
  constructor(fields: FieldRules, keyField: string) {
    this.#fields = fields;
    this.#keyField = keyField;
    this.#check = fieldCheck(fields);
  }

  /** The key that a new record brings, if it brings a usable one. */
  keyOf(data: unknown): string | null {
    const value = isObject(data) ? own(data, this.#keyField) : undefined;
    return value == null || keyViolation("", value) ? null : String(value);
  }

  /** A new record as it is stored, with its defaults and its `id`, or why it cannot be. */
  admit(data: unknown, newId: () => string): Admitted | SluiceError {
    if (!isObject(data)) return notAnObject();
    if (leastBytes(data) > LIMITS.record_bytes) return tooLarge();
    const filled = withDefaults(this.#fields, data);
    const violations = this.#check(filled);
    const given = own(filled, this.#keyField);
    if (given != null || this.#keyField !== "id") this.#checkKey(given, violations);
    if (violations.length > 0) return invalidRecord(violations);
    const key = given == null ? newId() : String(given);
    const record = { id: key, ...filled };
    record.id ??= key;
    return sized(key, record);
  }

  /** The stored record with `changes` in place of its fields, or why it cannot be. Only those are checked. */
  amend(key: string, stored: JsonObject, changes: unknown): Admitted | SluiceError {
    if (!isObject(changes)) return notAnObject();
    if (leastBytes(changes) > LIMITS.record_bytes) return tooLarge();
    const holdsKey = (field: string): boolean =>
      (field === "id" || field === this.#keyField) && String(own(stored, field)) === key;
    const given = Object.entries(changes).filter(([field, value]) => !holdsKey(field) || String(value) !== key);
    const set = Object.fromEntries(given);
    // Defaults fill in what is missing inside a field that is set, but a null clears its field.
    const filled = withDefaults(this.#fields, set);
    const patch = Object.fromEntries(given.map(([field, value]) => [field, value === null ? null : filled[field]]));
    const violations = this.#check(patch, { partial: true });
    for (const [field, value] of given) {
      if (holdsKey(field))
        violations.push(violation(field, "key", "is the key, and cannot change; insert a new record"));
      else if (field === this.#keyField) this.#checkKey(value, violations);
    }
    return violations.length > 0 ? invalidRecord(violations) : sized(key, { ...stored, ...patch });
  }

  #checkKey(value: unknown, violations: Violation[]): void {
    const field = this.#keyField;
    const found = value == null ? violation(field, "required", "is required") : keyViolation(field, value);
    if (found && !violations.some((other) => other.field === field)) violations.push(found);
  }
}

function notAnObject(): SluiceError {
  return new SluiceError("invalid_request", 'A record must be a JSON object, such as {"name": "Ada"}.');
}

function tooLarge(): SluiceError {
  return limitExceeded("record_bytes", "The record", "store large data as a file");
}

function sized(key: string, record: JsonObject): Admitted | SluiceError {
  if (nestsDeeperThan(record, LIMITS.json_depth)) return limitExceeded("json_depth", "The record", "flatten it");
  const written = jsonWithin(record, LIMITS.record_bytes);
  return written ? { key, record, ...written } : tooLarge();
}
