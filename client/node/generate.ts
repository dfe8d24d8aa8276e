import { basename, resolve } from "node:path";
import { inferContents } from "../../contract/contents/infer.ts";
import {
  type GeneratedSchema,
  type Generation,
  generateFromEntries,
  soundEntries,
} from "../../contract/generate/generate.ts";
import { type GenerateOptions, settingsFrom } from "../../contract/generate/options.ts";
import { depthFirst } from "../../contract/schema/nodes.ts";
import { isSavable } from "../../contract/schema/parse.ts";
import { manifestOf } from "../sources/manifest.ts";
import { readSmall } from "../upload/hashing.ts";
import { LocalDataSource } from "./local-source.ts";
import type { ScanOptions } from "./scan.ts";

export interface GenerateFromPathOptions extends GenerateOptions, ScanOptions {
  /** Also infers `min_size`, and `fields` for JSON files that recur. */
  contents?: boolean;
}

/** A schema that admits this folder, read as an upload reads it, and others like it. */
export async function generateSchemaFromPath(
  path: string,
  options: GenerateFromPathOptions = {},
): Promise<GeneratedSchema> {
  return (await generateFromDisk(path, options)).schema;
}

export async function generateFromDisk(path: string, options: GenerateFromPathOptions): Promise<Generation> {
  const { allowOutsideLinks, signal, contents = false, ...wanted } = options;
  const settings = settingsFrom(wanted);
  const scanning = { allowOutsideLinks, ignore: settings.ignore, sizes: contents };
  const source = new LocalDataSource(path, scanning);
  const scan = await source.scan({ signal });
  const schema_name = wanted.schema_name ?? (basename(resolve(path)) || settings.schema_name);
  const manifest = manifestOf(scan);
  const generation = generateFromEntries(soundEntries(manifest), scan.ignored, { ...settings, schema_name });
  if (!contents) return generation;
  await inferContents(generation.schema, manifest.entries, (entry) => readSmall(source, entry));
  for (const key of ["fields", "min_size"] as const) {
    if (isSavable(generation.schema)) break;
    for (const node of depthFirst(generation.schema)) delete node[key];
    generation.warnings.push(`With "${key}" the schema would pass its size limit, so that was left out.`);
  }
  return generation;
}
