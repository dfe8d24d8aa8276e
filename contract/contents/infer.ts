// Adds to a schema what its example files have in common. It guesses no ranges.
import { type FieldRule, type FieldRules, type FieldType, isObject, type JsonObject } from "../fields/rules.ts";
import { RuleFinder } from "../gate/finder.ts";
import { compileRules } from "../gate/rules.ts";
import { LIMITS } from "../limits.ts";
import { compareKeys, isFolder, keyOf } from "../paths.ts";
import { depthFirst, type SchemaNode } from "../schema/nodes.ts";
import { JsonFile, readJsonFile, TOO_DEEP } from "./json.ts";

/** An object with more keys than this is a table of data, and not a set of fields. */
const MOST_FIELDS = 200;
const DEEPEST_RULE = 4;

/** All the values that have been seen in one place. */
class Shape {
  #count = 0;
  readonly #types = new Set<FieldType>();
  /** It has held what no rule accepts: NaN, Infinity, or too deep a value. */
  #unruly = false;
  #objects = 0;
  #keys: Map<string, Shape> | null = new Map();
  #items: Shape | undefined;

  add(value: unknown, depth: number): void {
    if (value === null || value === undefined) return;
    this.#count++;
    this.#unruly ||= value === TOO_DEEP || (typeof value === "number" && !Number.isFinite(value));
    this.#types.add(Array.isArray(value) ? "array" : (typeof value as FieldType));
    if (depth >= DEEPEST_RULE) return;
    if (isObject(value)) this.#addKeys(value, depth);
    if (!Array.isArray(value)) return;
    this.#items ??= new Shape();
    for (const item of value) this.#items.add(item, depth + 1);
  }

  #addKeys(object: JsonObject, depth: number): void {
    this.#objects++;
    for (const [name, value] of Object.entries(object)) {
      if (!this.#keys) return;
      const shape = this.#keys.get(name) ?? new Shape();
      shape.add(value, depth + 1);
      if (this.#keys.set(name, shape).size > MOST_FIELDS) this.#keys = null;
    }
  }

  /** A rule for each key that recurs. */
  get fields(): FieldRules {
    const recurring = [...(this.#keys ?? [])].filter(
      ([name, shape]) => name !== "" && shape.#count > 1 && !shape.#unruly,
    );
    recurring.sort(([a], [b]) => compareKeys(a, b));
    return Object.fromEntries(
      recurring.map(([name, shape]) => [
        name,
        { ...shape.#rule, ...(shape.#count === this.#objects && { required: true }) },
      ]),
    );
  }

  get #rule(): FieldRule {
    const [type] = this.#types;
    if (this.#types.size !== 1 || this.#unruly) return {};
    const [properties, items] = [this.fields, this.#items ? this.#items.#rule : {}];
    return { type, ...(Object.keys(properties).length > 0 && { properties }), ...(items.type && { items }) };
  }
}

/** The files that one node has matched. */
interface Examples {
  count: number;
  anyEmpty: boolean;
  /** Null once one of them is not a JSON object that could be checked. */
  shape: Shape | null;
}

/** Gives file nodes `min_size` and `fields`, in place. `entries` are the files that the schema was made from. */
export async function inferContents<Entry extends { path: string; size: number }>(
  nodes: SchemaNode[],
  entries: Entry[],
  read: (entry: Entry) => Promise<Uint8Array>,
): Promise<void> {
  const finder = new RuleFinder(compileRules(nodes), () => true);
  const byRule = new Map<number, Examples>();
  for (const entry of entries.filter(({ path }) => !isFolder(path))) {
    const matched = finder.rulesOf(`/${keyOf(entry.path)}`).map(({ id }) => {
      const examples = byRule.get(id) ?? { count: 0, anyEmpty: false, shape: new Shape() };
      byRule.set(id, examples);
      return examples;
    });
    const worthReading =
      /json$/i.test(entry.path) && entry.size <= LIMITS.checked_file_bytes && matched.some(({ shape }) => shape);
    const file = worthReading && readJsonFile(await read(entry));
    const object = file instanceof JsonFile && Object.fromEntries(file.names.map((name) => [name, file.get(name)]));
    for (const examples of matched) {
      examples.count++;
      examples.anyEmpty ||= entry.size === 0;
      if (object) examples.shape?.add(object, 0);
      else examples.shape = null;
    }
  }
  // A rule's id is its node's place in a depth-first reading.
  for (const [id, node] of depthFirst(nodes).entries()) {
    const examples = byRule.get(id);
    if (examples && !examples.anyEmpty) node.min_size = 1;
    if (examples?.shape && examples.count > 1) node.fields = examples.shape.fields;
  }
}
