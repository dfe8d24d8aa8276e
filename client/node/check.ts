import { flawsAmong } from "../../contract/contents/offered.ts";
import { type CheckOptions, type CheckResult, checkManifest } from "../../contract/gate/check.ts";
import { compileRules } from "../../contract/gate/rules.ts";
import { type SchemaInput, schemaToJson } from "../../contract/schema/nodes.ts";
import { parseSchema } from "../../contract/schema/parse.ts";
import { manifestOf, noteProblem } from "../sources/manifest.ts";
import { SourceError } from "../sources/source.ts";
import { readSmall } from "../upload/hashing.ts";
import { LocalDataSource } from "./local-source.ts";
import type { ScanOptions } from "./scan.ts";

/** Judges a folder on disk as its first upload would be judged. */
export async function checkPath(
  path: string,
  schema: SchemaInput,
  options: CheckOptions & ScanOptions = {},
): Promise<CheckResult> {
  const levels = compileRules(parseSchema(schemaToJson(schema)).nodes);
  const scanning = { ...options, sizes: levels[0]?.judgesContents === true };
  const source = new LocalDataSource(path, scanning);
  const scan = await source.scan(options);
  const manifest = manifestOf(scan);
  const flawed = await flawsAmong(manifest.entries, levels, "/", (entry) => readSmall(source, entry)).catch((error) => {
    if (!(error instanceof SourceError)) throw error;
    noteProblem(manifest, error.problem, "/");
    return undefined;
  });
  return { ...checkManifest(manifest, levels, options.on_invalid, flawed), files_ignored: scan.ignored };
}
