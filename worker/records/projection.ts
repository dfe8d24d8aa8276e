// `select_fields` and `exclude_fields`.
import { isObject, type JsonObject } from "../../contract/fields/rules.ts";

export interface Projection {
  select_fields?: string[] | null | undefined;
  exclude_fields?: string[] | null | undefined;
}

/** Keeps or drops the named fields. A dotted name reaches into an object. */
function filtered(
  object: JsonObject,
  names: Set<string>,
  parents: Set<string>,
  keep: boolean,
  prefix = "",
): JsonObject {
  const entries = Object.entries(object).flatMap(([key, value]): [string, unknown][] => {
    const name = prefix + key;
    if (names.has(name)) return keep ? [[key, value]] : [];
    if (parents.has(name) && isObject(value)) return [[key, filtered(value, names, parents, keep, `${name}.`)]];
    return keep ? [] : [[key, value]];
  });
  return Object.fromEntries(entries);
}

function filterBy(names: string[], keep: boolean): (record: JsonObject) => JsonObject {
  const parents = names.flatMap((name) => Array.from(name.matchAll(/\./g), ({ index }) => name.slice(0, index)));
  const [nameSet, parentSet] = [new Set(names), new Set(parents)];
  return (record) => filtered(record, nameSet, parentSet, keep);
}

/** From a record's JSON to that of its projection. A selection always includes `id`. */
export function projector({ select_fields, exclude_fields }: Projection): (json: string) => string {
  const steps = [
    ...(select_fields?.length ? [filterBy(["id", ...select_fields], true)] : []),
    ...(exclude_fields?.length ? [filterBy(exclude_fields, false)] : []),
  ];
  if (steps.length === 0) return (json) => json;
  return (json) => JSON.stringify(steps.reduce((record, step) => step(record), JSON.parse(json) as JsonObject));
}
