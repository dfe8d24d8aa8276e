import { hasBit } from "../../contract/bitmap.ts";
import { fromBase64 } from "../../contract/encoding.ts";
import type { Manifest } from "../../contract/manifest.ts";
import { isFolder } from "../../contract/paths.ts";
import type { UploadStatus } from "../../contract/wire/uploads.ts";
import type { Tree } from "../handle.ts";
import type { DataSource, SourceEntry } from "../sources/source.ts";
import type { Notes } from "./metadata.ts";
import type { IndexedFile } from "./packs.ts";
import { openSession, type Session } from "./session.ts";

interface Offering {
  tree: Tree;
  source: DataSource;
  request: { path: string; on_invalid?: unknown };
  manifest: Manifest<SourceEntry>;
  notes: Notes;
  signal: AbortSignal;
}

interface Prevalidated {
  session: Session;
  verdict: UploadStatus;
  /** The files that are not left out. */
  files: IndexedFile[];
}

/** The server judges names and sizes. Contents are judged here, into the manifest's findings. */
export async function prevalidate(offering: Offering): Promise<Prevalidated> {
  const { source, request, manifest, notes, signal } = offering;
  const first = await ask(offering);
  const nodes = first.verdict.schema;
  if (!nodes) return first;
  const { checkContents } = await import("./contents.ts");
  const rules = { nodes, target: request.path, fatal: request.on_invalid !== "skip" };
  // After a refusal these are checked too, so that one report tells all that is wrong.
  const entries = first.files.map(({ entry }) => entry);
  const flawed = await checkContents(source, entries, rules, manifest.findings, signal);
  if (flawed.size === 0 || rules.fatal || first.verdict.state === "refused") return first;
  // Without these files something required may be missing, which only the server can tell.
  for (const entry of flawed) notes.set(entry, { skip: true });
  return ask(offering);
}

async function ask({ tree, request, manifest, notes, signal }: Offering): Promise<Prevalidated> {
  const { session, verdict } = await openSession(tree, request, manifest.entries, notes, signal);
  const skipped = fromBase64(verdict.skipped ?? "");
  const all = manifest.entries.map((entry, index) => ({ entry, index }));
  return {
    session,
    verdict,
    files: all.filter(({ entry, index }) => !isFolder(entry.path) && !hasBit(skipped, index)),
  };
}
