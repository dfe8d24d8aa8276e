// An upload from start to end: scan, prevalidate, send what is lacking, commit.
import { hasBit } from "../../contract/bitmap.ts";
import { fromBase64 } from "../../contract/encoding.ts";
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
import { requestOf, type UploadOptions } from "./options.ts";
import { sizeOf } from "./packs.ts";
import { Sender } from "./sender.ts";
import { openSession } from "./session.ts";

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
  const manifest = manifestOf(scan, request.path);
  const offered = scan.entries.reduce((count, entry) => count + (isFolder(entry.path) ? 0 : 1), scan.problems.length);
  const finish = (result: CommitResult, bytes_sent = 0): UploadResult => {
    const warnings = [...manifest.warnings, ...result.warnings];
    return { ...result, files_ignored: scan.ignored, bytes_sent, warnings };
  };
  if (manifest.findings.state.fatal) return finish(refusal(manifest.findings.report(), offered, version));

  report({ phase: "checking", total_files: offered });
  const { session, verdict } = await openSession(tree, request, manifest.entries, signal);
  const current = verdict.version ?? version;
  if (verdict.state === "refused") return finish(refusal(verdict.report as Report, offered, current));

  const skipped = fromBase64(verdict.skipped ?? "");
  const all = manifest.entries.map((entry, index) => ({ entry, index }));
  const files = all.filter(({ entry, index }) => !isFolder(entry.path) && !hasBit(skipped, index));
  report({ phase: "sending", total_files: files.length, total_bytes: sizeOf(files) });
  const sender = new Sender(session, source, options.dry_run === true, (count, bytes) => {
    if (progress.phase !== "sending") return;
    report({ files_done: progress.files_done + count, bytes_done: progress.bytes_done + bytes });
  });
  try {
    await sender.send(files, signal);
    report({ phase: "committing" });
    return finish(await commit(session, sender, all, signal), sender.bytesSent);
  } catch (error) {
    if (!(error instanceof SourceError)) throw error;
    noteProblem(manifest, error.problem, request.path);
    return finish(refusal(manifest.findings.report(), offered, current), sender.bytesSent);
  }
}

function refusal({ errors, issues, warnings }: Report, offered: number, version: number): CommitResult {
  const counts = { files_uploaded: 0, files_unchanged: 0, files_failed: Math.max(1, offered), files_removed: 0 };
  return { status: "failed", ...counts, version, errors, issues, warnings };
}
