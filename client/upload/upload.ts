// An upload from start to end: scan, prevalidate, send what is lacking, commit.
import { hasBit } from "../../contract/bitmap.ts";
import { fromBase64 } from "../../contract/encoding.ts";
import { hasCode, limitExceeded, SluiceError } from "../../contract/errors.ts";
import { LIMITS } from "../../contract/limits.ts";
import { asFolder, isFolder, parsePath } from "../../contract/paths.ts";
import { type SchemaInput, schemaToJson } from "../../contract/schema/nodes.ts";
import type { OnInvalid, Report } from "../../contract/wire/report.ts";
import type { CommitResult, UploadResult } from "../../contract/wire/uploads.ts";
import type { Tree } from "../handle.ts";
import type { CallOptions, Progress } from "../options.ts";
import { manifestOf, noteProblem } from "../sources/manifest.ts";
import { type DataSource, SourceError } from "../sources/source.ts";
import { type IndexedFile, Sender } from "./sender.ts";
import { openSession, type Session } from "./session.ts";

export interface UploadOptions extends CallOptions {
  /** The folder to upload into. Default "/". */
  path?: string;
  /** With "replace", that folder becomes exactly the source. */
  mode?: "merge" | "replace";
  on_invalid?: OnInvalid;
  create_new_version?: boolean;
  message?: string;
  /** An admin may change the schema in the same commit. */
  schema?: SchemaInput | null;
  /** Gives the result that the upload would have, and sends and changes nothing. */
  dry_run?: boolean;
  onProgress?: (progress: Progress) => void;
}

/** How often bytes are sent again without the server lacking fewer. */
const RESENDS = 3;

export async function upload(
  tree: Tree,
  source: DataSource,
  options: UploadOptions,
  version: number,
): Promise<UploadResult> {
  if (typeof source?.scan !== "function") {
    throw new SluiceError("usage", 'upload() takes a source; wrap a folder as new LocalDataSource("folder").');
  }
  const { mode, on_invalid, create_new_version, message, schema, dry_run, onProgress } = options;
  const signal = tree.api.transport.watch(options.signal);
  const path = asFolder(parsePath(options.path ?? "/"));
  const progress: Progress = { phase: "scanning", files_done: 0, total_files: 0, bytes_done: 0, total_bytes: 0 };
  const report = (change: Partial<Progress>): void => onProgress?.({ ...Object.assign(progress, change) });
  report({});
  const scan = await source.scan({ signal });
  if (scan.entries.length > LIMITS.upload_items) throw limitExceeded("upload_items", "The upload", "send it in parts");
  const manifest = manifestOf(scan, path);
  const offered = scan.entries.reduce((count, entry) => count + (isFolder(entry.path) ? 0 : 1), scan.problems.length);
  const finish = (result: CommitResult, bytes_sent = 0): UploadResult => {
    const warnings = [...manifest.warnings, ...result.warnings];
    return { ...result, files_ignored: scan.ignored, bytes_sent, warnings };
  };
  if (manifest.findings.state.fatal) return finish(refusal(manifest.findings.report(), offered, version));

  report({ phase: "checking", total_files: offered });
  const request = {
    path,
    mode,
    on_invalid,
    create_new_version,
    message,
    dry_run,
    schema: schema && schemaToJson(schema),
  };
  const { session, verdict } = await openSession(tree, request, manifest.entries, signal);
  if (verdict.state === "refused")
    return finish(refusal(verdict.report as Report, offered, verdict.version ?? version));

  const skipped = fromBase64(verdict.skipped ?? "");
  const all = manifest.entries.map((entry, index) => ({ entry, index }));
  const files = all.filter(({ entry, index }) => !isFolder(entry.path) && !hasBit(skipped, index));
  report({
    phase: "sending",
    total_files: files.length,
    total_bytes: files.reduce((sum, file) => sum + file.entry.size, 0),
  });
  const sender = new Sender(session, source, dry_run === true, (count, bytes) => {
    if (progress.phase !== "sending") return;
    report({ files_done: progress.files_done + count, bytes_done: progress.bytes_done + bytes });
  });
  try {
    await sender.send(files, signal);
    report({ phase: "committing" });
    return finish(await commit(session, sender, all, signal), sender.bytesSent);
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    noteProblem(manifest, error.problem, path);
    return finish(refusal(manifest.findings.report(), offered, verdict.version ?? version), sender.bytesSent);
  }
}

/** Bytes that were there when they were claimed may have been collected since; the server then asks for them. */
async function commit(
  session: Session,
  sender: Sender,
  all: IndexedFile[],
  signal: AbortSignal,
): Promise<CommitResult> {
  let fewest = Number.POSITIVE_INFINITY;
  for (let resends = 0; ; ) {
    try {
      return await session.commit(signal);
    } catch (error) {
      if (!hasCode(error, "bytes_missing")) throw error;
      const { count, indexes } = error.details as { count: number; indexes: number[] };
      if (count >= fewest && ++resends >= RESENDS) throw error;
      fewest = Math.min(fewest, count);
      await sender.send(
        indexes.flatMap((index) => all[index] ?? []),
        signal,
      );
    }
  }
}

function refusal({ errors, issues, warnings }: Report, offered: number, version: number): CommitResult {
  const counts = { files_uploaded: 0, files_unchanged: 0, files_failed: Math.max(1, offered), files_removed: 0 };
  return { status: "failed", ...counts, version, errors, issues, warnings };
}
