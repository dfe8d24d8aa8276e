// The client's own look into checked files, so that a wrong one is refused before anything is sent. It is loaded
// only for a schema with `fields`, since it brings the pattern engine.
import { noteFlaws } from "../../contract/contents/flaws.ts";
import { flawsAmong } from "../../contract/contents/offered.ts";
import type { Findings } from "../../contract/findings.ts";
import { compileRules } from "../../contract/gate/rules.ts";
import { keyOf } from "../../contract/paths.ts";
import type { SchemaNode } from "../../contract/schema/nodes.ts";
import type { DataSource, SourceEntry } from "../sources/source.ts";
import { readSmall } from "./hashing.ts";

/** Notes what is wrong in `findings`, and gives the files concerned. */
export async function checkContents(
  source: DataSource,
  entries: SourceEntry[],
  { nodes, target, fatal }: { nodes: SchemaNode[]; target: string; fatal: boolean },
  findings: Findings,
  signal: AbortSignal,
): Promise<Set<SourceEntry>> {
  const read = (entry: SourceEntry): Promise<Uint8Array> => {
    signal.throwIfAborted();
    return readSmall(source, entry);
  };
  // The server has judged the sizes.
  const flawed = await flawsAmong(entries, compileRules(nodes), target, read, { sizes: false });
  for (const [{ path }, flaws] of flawed) noteFlaws(findings, keyOf(target + path), flaws, fatal);
  return new Set(flawed.keys());
}
