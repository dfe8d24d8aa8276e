import { counted, printable } from "../../../contract/wording.ts";
import type { DownloadOptions, DownloadResult, DownloadSummary } from "../../download.ts";

const ERRORS_LISTED = 1000;

/** Keeps a download's score. A file that is neither written nor unchanged in the end has failed. */
export class Tally {
  readonly #summary: DownloadSummary;
  readonly #onProgress: DownloadOptions["onProgress"];
  readonly #errors: string[] = [];
  #unlisted = 0;
  #written = 0;
  #unchanged = 0;
  #writtenBytes = 0;
  #bytesDone = 0;

  constructor(summary: DownloadSummary, onProgress: DownloadOptions["onProgress"]) {
    this.#summary = summary;
    this.#onProgress = onProgress;
  }

  wrote(size: number): void {
    this.#written++;
    this.#writtenBytes += size;
  }

  kept(): void {
    this.#unchanged++;
  }

  advance(bytes: number): void {
    const { total_files, total_size } = this.#summary;
    this.#bytesDone += bytes;
    const done = { files_done: this.#written + this.#unchanged, bytes_done: this.#bytesDone };
    this.#onProgress?.({ phase: "downloading", ...done, total_files, total_bytes: total_size });
  }

  failed(path: string, reason: string): void {
    if (this.#errors.length < ERRORS_LISTED) this.#errors.push(printable(`${path} ${reason}`));
    else this.#unlisted++;
  }

  /** `stoppedBy` says why the download ended early. */
  result(stoppedBy?: string): DownloadResult {
    const { total_files, destination } = this.#summary;
    const errors = [...(stoppedBy ? [stoppedBy] : []), ...this.#errors];
    if (this.#unlisted > 0) errors.push(`And ${counted(this.#unlisted, "more error")}.`);
    const good = this.#written + this.#unchanged;
    if (errors.length === 0 && good < total_files) {
      errors.push(`The server listed only ${good} of ${counted(total_files, "file")}; download again.`);
    }
    return {
      status: errors.length === 0 ? "completed" : good > 0 ? "partial" : "failed",
      files_downloaded: this.#written,
      files_unchanged: this.#unchanged,
      files_failed: errors.length === 0 ? 0 : Math.max(1, total_files - good),
      total_files,
      downloaded_size: this.#writtenBytes,
      destination,
      errors,
    };
  }
}
