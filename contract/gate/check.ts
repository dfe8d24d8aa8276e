import { understandPaths } from "../listing.ts";
import { buildManifest, type Manifest, withNewFolders } from "../manifest.ts";
import { isFolder, keyOf } from "../paths.ts";
import { type Schema, type SchemaInput, schemaToJson } from "../schema/nodes.ts";
import { parseSchema } from "../schema/parse.ts";
import type { OnInvalid, Report } from "../wire/report.ts";
import { Gate } from "./gate.ts";
import { compileRules } from "./rules.ts";

export interface CheckOptions {
  on_invalid?: OnInvalid;
  /** False keeps junk such as .DS_Store in. */
  ignore?: boolean;
}

export interface CheckResult extends Report {
  files_checked: number;
  files_ignored: number;
}

/** Judges a tree, given as its paths in any order, as its first upload would be judged. */
export function checkTree(paths: Iterable<string>, schema: SchemaInput, options: CheckOptions = {}): CheckResult {
  const parsed = parseSchema(schemaToJson(schema));
  const understood = understandPaths(paths, options.ignore);
  const manifest = buildManifest(understood.paths.map((path) => ({ path })));
  return { ...checkManifest(manifest, parsed, options.on_invalid), files_ignored: understood.ignored };
}

export function checkManifest(
  { entries, findings, warnings }: Manifest<{ path: string }>,
  schema: Schema,
  onInvalid: OnInvalid = "reject",
): Omit<CheckResult, "files_ignored"> {
  const levels = compileRules(schema.nodes);
  const gate = new Gate(levels, { ...Gate.start(levels), findings: findings.state });
  const visit = (key: string): void => {
    while (!key.startsWith(gate.folder)) gate.leave();
    gate.add(key, onInvalid === "skip");
  };
  let previous = "/";
  let files = 0;
  for (const { path } of entries) {
    const key = `/${keyOf(path)}`;
    withNewFolders(previous, key, visit);
    previous = key;
    if (!isFolder(key)) files++;
  }
  while (gate.folder !== "/") gate.leave();
  gate.leave();
  return { ...gate.findings.report(warnings), files_checked: files };
}
