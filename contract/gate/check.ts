import type { Flaw } from "../contents/flaws.ts";
import { understandPaths } from "../listing.ts";
import { buildManifest, type Manifest, withNewFolders } from "../manifest.ts";
import { isFolder, keyOf } from "../paths.ts";
import { type SchemaInput, schemaToJson } from "../schema/nodes.ts";
import { parseSchema } from "../schema/parse.ts";
import type { OnInvalid, Report } from "../wire/report.ts";
import { Gate } from "./gate.ts";
import { compileRules, type Level } from "./rules.ts";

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
  const levels = compileRules(parseSchema(schemaToJson(schema)).nodes);
  const understood = understandPaths(paths, options.ignore);
  const manifest = buildManifest(understood.paths.map((path) => ({ path })));
  if (levels[0]?.judgesContents)
    manifest.warnings.push("Sizes and contents were not checked, since paths do not show them");
  return { ...checkManifest(manifest, levels, options.on_invalid), files_ignored: understood.ignored };
}

export function checkManifest<Entry extends { path: string }>(
  { entries, findings, warnings }: Manifest<Entry>,
  levels: Level[],
  onInvalid: OnInvalid = "reject",
  flawed: Map<Entry, Flaw[]> = new Map(),
): Omit<CheckResult, "files_ignored"> {
  const gate = new Gate(levels, { ...Gate.start(levels), findings: findings.state });
  const maySkip = onInvalid === "skip";
  let flaws: Flaw[] | undefined;
  const visit = (key: string): void => {
    while (!key.startsWith(gate.folder)) gate.leave();
    if (!flaws || isFolder(key) || gate.admits(key, flaws, maySkip)) gate.add(key, maySkip);
  };
  let previous = "/";
  let files = 0;
  for (const entry of entries) {
    const key = `/${keyOf(entry.path)}`;
    flaws = flawed.get(entry);
    withNewFolders(previous, key, visit);
    previous = key;
    if (!isFolder(key)) files++;
  }
  while (gate.folder !== "/") gate.leave();
  gate.leave();
  return { ...gate.findings.report(warnings), files_checked: files };
}
