import { basename, resolve } from "node:path";
import {
  type GeneratedSchema,
  type Generation,
  generateFromEntries,
  soundEntries,
} from "../../contract/generate/generate.ts";
import { type GenerateOptions, settingsFrom } from "../../contract/generate/options.ts";
import { manifestOf } from "../sources/manifest.ts";
import { type ScanOptions, scanPath } from "./scan.ts";

/** A schema that admits this folder, read as an upload reads it, and others like it. */
export async function generateSchemaFromPath(
  path: string,
  options: GenerateOptions & ScanOptions = {},
): Promise<GeneratedSchema> {
  return (await generateFromDisk(path, options)).schema;
}

export async function generateFromDisk(path: string, options: GenerateOptions & ScanOptions): Promise<Generation> {
  const { allowOutsideLinks, signal, ...wanted } = options;
  const settings = settingsFrom(wanted);
  const scan = await scanPath(path, { allowOutsideLinks, signal, ignore: settings.ignore, sizes: false });
  const schema_name = wanted.schema_name ?? (basename(resolve(path)) || settings.schema_name);
  return generateFromEntries(soundEntries(manifestOf(scan)), scan.ignored, { ...settings, schema_name });
}
