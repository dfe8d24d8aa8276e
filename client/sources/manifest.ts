import { buildManifest, type Manifest } from "../../contract/manifest.ts";
import { issueOf, type Scan, type SourceEntry, type SourceProblem } from "./source.ts";

/** A scan in manifest order, with all that is wrong with it before any schema is asked. */
export function manifestOf({ entries, problems }: Scan, target = "/"): Manifest<SourceEntry> {
  const manifest = buildManifest(entries, target);
  for (const problem of problems) noteProblem(manifest, problem, target);
  return manifest;
}

export function noteProblem({ findings }: Manifest<SourceEntry>, problem: SourceProblem, target: string): void {
  findings.add(problem.code, problem.reason, () => issueOf(problem, target));
}
