import { SluiceError } from "../errors.ts";
import { understandPaths } from "../listing.ts";
import { buildManifest, follow, type Manifest, type ManifestOrder } from "../manifest.ts";
import { isFolder, pathProblem } from "../paths.ts";
import type { SchemaNode } from "../schema/nodes.ts";
import { isSavable } from "../schema/parse.ts";
import { sum } from "./lists.ts";
import { type GenerateOptions, relaxed, type Settings, settingsFrom } from "./options.ts";
import { outline } from "./outline.ts";
import { treeOf } from "./tree.ts";

/** A list of nodes that also carries its name, which `createCollection` stores. */
export type GeneratedSchema = SchemaNode[] & { schema_name: string };

export interface Generation {
  schema: GeneratedSchema;
  files: number;
  files_ignored: number;
  warnings: string[];
}

/** Ever fewer nodes for one place, until the schema fits. With 1, the deepest tree takes 128 in all. */
const NODES_PER_PLACE = [1000, 200, 30, 6, 1];

/** A schema that admits these paths, in any order, and others like them. */
export function generateSchema(paths: Iterable<string>, options: GenerateOptions = {}): GeneratedSchema {
  return generateFromPaths(paths, options).schema;
}

export function generateFromPaths(paths: Iterable<string>, options: GenerateOptions): Generation {
  const settings = settingsFrom(options);
  const list = typeof paths === "object" && paths?.[Symbol.iterator] ? [...paths] : null;
  if (!list?.every((path) => typeof path === "string")) {
    throw new SluiceError("usage", "Give a list of paths as text; for a folder on disk, use generateSchemaFromPath.");
  }
  const understood = understandPaths(list, settings.ignore);
  const entries = understood.paths.map((path) => ({ path }));
  // Building a manifest costs as much as the rest, and most lists are sound and in its order already.
  const order: ManifestOrder = { previous: "", files: [] };
  const isReady = entries.every(({ path }) => !pathProblem(path) && !follow(order, path));
  return generateFromEntries(isReady ? entries : soundEntries(buildManifest(entries)), understood.ignored, settings);
}

/** Takes the entries of a manifest. */
export function generateFromEntries(
  entries: { path: string }[],
  files_ignored: number,
  settings: Settings,
): Generation {
  const root = treeOf(entries);
  const warnings = entries.length === 0 ? ["There are no files to learn from, so the schema admits nothing."] : [];
  const attempts = [
    { settings, most: Number.POSITIVE_INFINITY },
    ...NODES_PER_PLACE.map((most) => ({ settings: relaxed(settings), most })),
  ];
  for (const attempt of attempts) {
    const nodes = outline(root, attempt.settings, attempt.most);
    if (!nodes || !isSavable(nodes)) continue;
    if (attempt !== attempts[0])
      warnings.push("A faithful schema would pass the size limits, so its patterns are wider.");
    // Hidden from enumeration, so that the result still equals a plain list of its nodes.
    const schema = Object.defineProperty(nodes, "schema_name", { value: settings.schema_name, writable: true });
    const files = sum(entries, ({ path }) => Number(!isFolder(path)));
    return { schema: schema as GeneratedSchema, files, files_ignored, warnings };
  }
  throw new SluiceError("internal", "No schema for this tree fits the limits.");
}

/** Throws for an item that no upload could take, since leaving it out would hide that. */
export function soundEntries({ entries, findings }: Manifest<{ path: string }>): { path: string }[] {
  const report = findings.report([]);
  if (report.ok) return entries;
  const more = report.errors.length > 1 ? ` (and ${report.errors.length - 1} more)` : "";
  throw new SluiceError("invalid_path", `No schema can admit this tree. ${report.errors[0]}${more}.`, report);
}
