import { type CheckOptions, type CheckResult, checkManifest } from "../../contract/gate/check.ts";
import { type SchemaInput, schemaToJson } from "../../contract/schema/nodes.ts";
import { parseSchema } from "../../contract/schema/parse.ts";
import { manifestOf } from "../sources/manifest.ts";
import { type ScanOptions, scanPath } from "./scan.ts";

/** Judges a folder on disk as its first upload would be judged. */
export async function checkPath(
  path: string,
  schema: SchemaInput,
  options: CheckOptions & ScanOptions = {},
): Promise<CheckResult> {
  const parsed = parseSchema(schemaToJson(schema));
  const scan = await scanPath(path, { ...options, sizes: false });
  return { ...checkManifest(manifestOf(scan), parsed, options.on_invalid), files_ignored: scan.ignored };
}
