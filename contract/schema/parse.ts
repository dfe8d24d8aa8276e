// Checks that a schema makes sense. Judging a tree by it is the gate's job.
import * as v from "valibot";
import { hasCode, limitExceeded, SluiceError } from "../errors.ts";
import { parseFields } from "../fields/parse.ts";
import { isObject } from "../fields/rules.ts";
import { jsonWithin } from "../json-size.ts";
import { LIMITS } from "../limits.ts";
import { nearest } from "../nearest.ts";
import { nameProblem, withoutSlash } from "../paths.ts";
import { patternForGlob } from "../pattern/glob.ts";
import { Pattern } from "../pattern/pattern.ts";
import { isRepeat, tokenize } from "../pattern/translate.ts";
import { quote } from "../wording.ts";
import type { Schema, SchemaNode } from "./nodes.ts";

const text = (key: string): v.GenericSchema<string> => v.string(`"${key}" must be text in quotes`);

function count(key: string, orElse = ""): v.GenericSchema<number> {
  const message = `"${key}" must be a whole number of 0 or more, written without quotes${orElse}`;
  return v.pipe(v.number(message), v.safeInteger(message), v.minValue(0, message));
}

/** One node, without looking into its children. `null` counts as absent, since Python writes None. */
const NodeShape = v.object({
  name: v.nullish(text("name")),
  pattern: v.nullish(text("pattern")),
  description: v.nullish(text("description")),
  min_occurrence: v.nullish(count("min_occurrence")),
  max_occurrence: v.nullish(count("max_occurrence", ", or null for no limit")),
  children: v.nullish(v.array(v.unknown(), '"children" must be a list of nodes, in [ ]')),
  min_size: v.nullish(count("min_size", ", in bytes")),
  max_size: v.nullish(count("max_size", ", in bytes")),
  fields: v.nullish(v.unknown()),
});

const NamedShape = v.object(
  {
    $schema: v.optional(text("$schema")),
    schema_name: v.nullish(v.pipe(text("schema_name"), v.maxLength(255, '"schema_name" takes 255 characters at most'))),
    nodes: v.array(v.unknown(), '"nodes" must be a list of nodes, in [ ]'),
  },
  '"nodes" is missing; add the list of nodes',
);

function refuse(place: string, problem: string): never {
  throw new SluiceError("invalid_schema", `Invalid schema at ${place}: ${problem}.`, { place });
}

function readShape<T extends typeof NodeShape | typeof NamedShape>(
  shape: T,
  input: Record<string, unknown>,
  place: string,
): v.InferOutput<T> {
  const known = Object.keys(shape.entries);
  const unknown = Object.keys(input).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    const meant = nearest(unknown, known) ?? known.find((key) => unknown.length > 2 && key.startsWith(unknown));
    const fix = meant ? `write "${meant}"` : `the keys are ${known.join(", ")}`;
    refuse(place, `unknown key ${quote(unknown)}; ${fix}`);
  }
  const result = v.safeParse(shape, input);
  return result.success ? result.output : refuse(place, result.issues[0].message);
}

/** Takes a list of nodes, a lone node or `{schema_name, nodes}`. Throws `invalid_schema`, naming the node. */
export function parseSchema(input: unknown): Schema {
  const { schema_name, nodes } = unwrap(input);
  const schema = { schema_name: schema_name ?? null, nodes: parseNodes(nodes, "nodes", 1, { nodes: 0, length: 0 }) };
  if (!jsonWithin(schema.nodes, LIMITS.schema_bytes)) throw tooLarge();
  return schema;
}

/** Whether a schema that a program has made can be saved. */
export function isSavable(nodes: SchemaNode[]): boolean {
  try {
    parseSchema(nodes);
    return true;
  } catch (error) {
    if (hasCode(error, "limit_exceeded", "invalid_schema")) return false;
    throw error;
  }
}

function tooLarge(): SluiceError {
  return limitExceeded("schema_bytes", "The schema", "replace lists of names by patterns");
}

function unwrap(input: unknown): v.InferOutput<typeof NamedShape> {
  if (Array.isArray(input)) return { nodes: input };
  if (!isObject(input)) return refuse("the top", 'a schema is a list of nodes, such as [{"name": "README.md"}]');
  return "nodes" in input || "schema_name" in input ? readShape(NamedShape, input, "the top") : { nodes: [input] };
}

interface Totals {
  nodes: number;
  length: number;
}

function parseNodes(inputs: unknown[], place: string, depth: number, totals: Totals): SchemaNode[] {
  totals.nodes += inputs.length;
  if (totals.nodes > LIMITS.schema_nodes) {
    throw limitExceeded("schema_nodes", "The schema", "replace lists of names by patterns");
  }
  if (depth > LIMITS.path_depth && inputs.length > 0) {
    throw limitExceeded("path_depth", "The schema's nesting", "no path can be that deep");
  }
  return inputs.map((input, index) => parseNode(input, `${place}[${index}]`, depth, totals));
}

function parseNode(input: unknown, address: string, depth: number, totals: Totals): SchemaNode {
  if (!isObject(input)) {
    const example = typeof input === "string" ? quote(input) : '"README.md"';
    return refuse(address, `a node is an object, such as {"name": ${example}}`);
  }
  const label = input.name ?? input.pattern;
  const place = typeof label === "string" ? `${address} (${quote(label)})` : address;
  const node = readShape(NodeShape, input, place);
  const { name, pattern, description, min_occurrence, max_occurrence, children } = node;
  totals.length += (name ?? pattern ?? "").length;
  if (totals.length > LIMITS.schema_bytes) throw tooLarge();
  const problem = matcherProblem(name ?? null, pattern ?? null);
  if (problem) refuse(place, problem);
  if ((min_occurrence ?? 0) > (max_occurrence ?? Number.POSITIVE_INFINITY)) {
    refuse(place, `"min_occurrence" (${min_occurrence}) is above "max_occurrence" (${max_occurrence}); change one`);
  }
  return {
    ...(name != null && { name }),
    ...(pattern != null && { pattern }),
    ...(description != null && { description }),
    ...(min_occurrence != null && { min_occurrence }),
    ...(max_occurrence !== undefined && { max_occurrence }),
    ...(children != null && { children: parseNodes(children, `${address}.children`, depth + 1, totals) }),
    ...contentRules(node, place),
  };
}

function contentRules(node: v.InferOutput<typeof NodeShape>, place: string): Partial<SchemaNode> {
  const { name, pattern, children, min_size, max_size, fields } = node;
  const [key] = (["min_size", "max_size", "fields"] as const).filter((one) => node[one] != null);
  if (key && (children != null || /\/(?:\$|\\[Zz])?$/.test(name ?? pattern ?? ""))) {
    refuse(place, `"${key}" is for a file, and this is a folder; move it to a node in "children"`);
  }
  const most = Math.min(
    max_size ?? Number.POSITIVE_INFINITY,
    fields == null ? Number.POSITIVE_INFINITY : LIMITS.checked_file_bytes,
  );
  if ((min_size ?? 0) > most) {
    const bound = most === max_size ? '"max_size"' : 'what a file with "fields" may hold';
    refuse(place, `"min_size" (${min_size}) is above ${bound} (${most}); change one`);
  }
  return {
    ...(min_size != null && { min_size }),
    ...(max_size != null && { max_size }),
    ...(fields != null && { fields: parseFields(fields, { place: `${place}.fields`, unique: false }) }),
  };
}

const NEST = 'make the folder a node of its own and put the rest in its "children"';

function matcherProblem(name: string | null, pattern: string | null): string | null {
  if (name !== null && pattern !== null) return 'it has both "name" and "pattern"; keep one';
  if (pattern !== null) return patternProblem(pattern);
  if (name === null) return 'it has neither "name" nor "pattern"; add one';
  if (withoutSlash(name).includes("/")) return `a name is one name, not a path; ${NEST}`;
  const problem = nameProblem(withoutSlash(name));
  return problem && `the name ${problem}`;
}

function patternProblem(pattern: string): string | null {
  if (pattern === "") return 'the pattern is empty; write ".*" to match every name';
  if (pattern.length > LIMITS.pattern_length) {
    throw limitExceeded("pattern_length", `The pattern ${quote(pattern)}`, "split it into several nodes");
  }
  if (/\p{Cc}/u.test(pattern) || !pattern.isWellFormed()) {
    return String.raw`the pattern holds a character that no name can; in JSON, write \\b or \\t with two backslashes`;
  }
  const tokens = tokenize(pattern);
  const problem = Pattern.problem(pattern);
  if (problem && /^[*?]|\*\*/.test(pattern)) {
    const meant = patternForGlob(pattern.replace(/\*\*\/?/g, "*").replace(/\*+/g, "*"));
    return `the pattern is a shell wildcard, not a regular expression; write ${JSON.stringify(meant)}`;
  }
  if (problem) return `the pattern ${problem}`;
  const endsName = (at: number): boolean =>
    /^(?:[)|$]|\\[Zz])$/.test(tokens[isRepeat(tokens[at]) ? at + 1 : at] ?? ")");
  if (tokens.some((token, at) => (token === "/" || token === "\\/") && !endsName(at + 1))) {
    return `a pattern matches one name, not a path; ${NEST}`;
  }
  return null;
}
