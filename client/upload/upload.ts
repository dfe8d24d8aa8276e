// An upload from start to end: scan, prevalidate, send what is lacking, commit.
import { limitExceeded, SluiceError } from "../../contract/errors.ts";
import { LIMITS } from "../../contract/limits.ts";
import { isFolder } from "../../contract/paths.ts";
import type { Report } from "../../contract/wire/report.ts";
import type { CommitResult, UploadResult } from "../../contract/wire/uploads.ts";
import type { Tree } from "../handle.ts";
import type { Progress } from "../options.ts";
import { manifestOf, noteProblem } from "../sources/manifest.ts";
import { type DataSource, SourceError } from "../sources/source.ts";
import { commit } from "./commit.ts";
import { attachMetadata } from "./metadata.ts";
import { requestOf, type UploadOptions } from "./options.ts";
import { sizeOf } from "./packs.ts";
import { prevalidate } from "./prevalidate.ts";
import { Sender } from "./sender.ts";

export async function upload(
  tree: Tree,
  source: DataSource,
  options: UploadOptions,
  version: number,
): Promise<UploadResult> {
  if (typeof source?.scan !== "function") {
    throw new SluiceError("usage", 'upload() takes a source; wrap a folder as new LocalDataSource("folder").');
  }
  const request = requestOf(options);
  const signal = tree.api.transport.watch(options.signal);
  const progress: Progress = { phase: "scanning", files_done: 0, total_files: 0, bytes_done: 0, total_bytes: 0 };
  const report = (change: Partial<Progress>): void => options.onProgress?.({ ...Object.assign(progress, change) });
  report({});
  const scan = await source.scan({ signal });
  if (scan.entries.length > LIMITS.upload_items) throw limitExceeded("upload_items", "The upload", "send it in parts");
  const entries = [...scan.entries];
  const notes = attachMetadata(entries, options.item_metadata ?? {});
  const manifest = manifestOf({ ...scan, entries }, request.path);
  const offered = entries.reduce((count, entry) => count + (isFolder(entry.path) ? 0 : 1), scan.problems.length);
  let [current, sender]: [number, Sender?] = [version];
  /** Joins what the server has found with what was found here. */
  const finish = (result: CommitResult): UploadResult => {
    const own = manifest.findings.report(manifest.warnings);
    const [errors, issues] = [
      [...result.errors, ...own.errors],
      [...result.issues, ...own.issues],
    ];
    const counts = { files_ignored: scan.ignored, bytes_sent: sender?.bytesSent ?? 0 };
    return { ...result, ...counts, errors, issues, warnings: [...own.warnings, ...result.warnings] };
  };
  const refuse = (found?: Report): UploadResult => finish(refusal(found, offered, current));
  if (manifest.findings.state.fatal) return refuse();

  report({ phase: "checking", total_files: offered });
  try {
    const { session, verdict, files } = await prevalidate({ tree, source, request, manifest, notes, signal });
    current = verdict.version ?? version;
    if (verdict.state === "refused" || manifest.findings.state.fatal) return refuse(verdict.report);
    report({ phase: "sending", total_files: files.length, total_bytes: sizeOf(files) });
    sender = new Sender(session, source, options.dry_run === true, (count, bytes) => {
      if (progress.phase !== "sending") return;
      report({ files_done: progress.files_done + count, bytes_done: progress.bytes_done + bytes });
    });
    await sender.send(files, signal);
    report({ phase: "committing" });
    return finish(await commit(session, sender, manifest.entries, signal));
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    noteProblem(manifest, error.problem, request.path);
    return refuse();
  }
}

function refusal(found: Report | undefined, offered: number, version: number): CommitResult {
  const { errors = [], issues = [], warnings = [] } = found ?? {};
  const counts = { files_uploaded: 0, files_unchanged: 0, files_failed: Math.max(1, offered), files_removed: 0 };
  return { status: "failed", ...counts, version, errors, issues, warnings };
}
