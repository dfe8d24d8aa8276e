// What a name such as `address.city` or `tags[2]` refers to. A top-level field of just that name comes first,
// since tables have columns such as `Sepal.Length`.
import { type FieldRule, type FieldRules, isObject, type JsonObject, own } from "./rules.ts";

/** The keys and list positions that lead to a nested field. */
export function stepsOf(name: string): (string | number)[] {
  return name.split(".").flatMap((part) => {
    const [key = "", ...positions] = part.split("[");
    const indexed = key !== "" && positions.every((position) => /^\d{1,9}\]$/.test(position));
    return indexed ? [key, ...positions.map((position) => Number.parseInt(position, 10))] : [part];
  });
}

export function valueAt(record: JsonObject, name: string): unknown {
  if (Object.hasOwn(record, name)) return record[name];
  return stepsOf(name).reduce<unknown>((value, step) => {
    if (typeof step === "number") return Array.isArray(value) ? value[step] : undefined;
    return isObject(value) ? own(value, step) : undefined;
  }, record);
}

export function ruleAt(rules: FieldRules, name: string): FieldRule | undefined {
  return (
    own(rules, name) ??
    stepsOf(name).reduce<FieldRule | undefined>(
      (rule, step) => (typeof step === "number" ? rule?.items : own(rule?.properties, step)),
      { properties: rules },
    )
  );
}

/** The dotted names of the fields that are marked `unique`. */
export function uniqueFields(rules: FieldRules, prefix = ""): string[] {
  return Object.entries(rules).flatMap(([name, rule]) =>
    rule.unique ? [prefix + name] : uniqueFields(rule.properties ?? {}, `${prefix}${name}.`),
  );
}
