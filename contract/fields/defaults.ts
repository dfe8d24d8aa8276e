import { type FieldRule, type FieldRules, isObject, type JsonObject, own } from "./rules.ts";

/** The record with a default for each field that is absent or null. The record itself is left as it is. */
export function withDefaults(rules: FieldRules, record: JsonObject): JsonObject {
  let result = record;
  for (const name in rules) {
    const given = own(record, name);
    const value = filled(rules[name] as FieldRule, given);
    if (value !== given) result = { ...result, [name]: value };
  }
  return result;
}

export function filled(rule: FieldRule, given: unknown): unknown {
  const value = given ?? rule.default ?? given;
  const { items, properties } = rule;
  if (properties && isObject(value)) return withDefaults(properties, value);
  if (!items || !Array.isArray(value)) return value;
  const list = value.map((item) => filled(items, item));
  return list.some((item, at) => item !== value[at]) ? list : value;
}
