// Results of transfers, in words.
import type { UploadResult } from "../../contract/wire/uploads.ts";
import { counted, formatBytes } from "../../contract/wording.ts";
import type { DownloadResult } from "../download.ts";
import { reportLines } from "./output.ts";

function others(counts: Record<string, number>): string {
  const named = Object.entries(counts).filter(([, count]) => count > 0);
  return named.map(([name, count]) => `, ${count.toLocaleString("en-US")} ${name}`).join("");
}

export function uploadLines(result: UploadResult, dryRun = false): string[] {
  const sent = `${formatBytes(result.bytes_sent)} sent`;
  if (result.status === "failed") return [`Refused: nothing was stored, ${sent}.`, ...reportLines(result)];
  const { files_unchanged: unchanged, files_removed: removed, files_failed: skipped, files_ignored: ignored } = result;
  const files = counted(result.files_uploaded, "file") + others({ unchanged, removed, skipped, ignored });
  const summary = dryRun
    ? `Dry run: would upload ${files}, into version ${result.version}.`
    : `Uploaded ${files}; ${sent}; version ${result.version}.`;
  return [summary, ...reportLines(result)];
}

export function downloadLines(result: DownloadResult): string[] {
  const errors = result.errors.map((error) => `  ${error}`);
  if (result.status === "failed" && result.files_downloaded === 0) return ["Nothing was downloaded.", ...errors];
  const rest = others({ "already there": result.files_unchanged, failed: result.files_failed });
  const written = `${counted(result.files_downloaded, "file")} (${formatBytes(result.downloaded_size)})`;
  return [`Downloaded ${written} to ${result.destination}${rest}.`, ...errors];
}
