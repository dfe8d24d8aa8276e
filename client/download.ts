import { platform } from "#platform";
import type { Tree } from "./handle.ts";
import type { Progress, ReadOptions } from "./options.ts";

export interface DownloadSummary {
  item_uri: string;
  total_files: number;
  total_size: number;
  destination: string;
}

export interface DownloadOptions extends ReadOptions {
  /** True asks at the terminal first; a function decides in code. */
  confirm?: boolean | ((summary: DownloadSummary) => boolean | Promise<boolean>);
  onProgress?: (progress: Progress) => void;
}

export interface DownloadResult {
  status: "completed" | "partial" | "failed";
  files_downloaded: number;
  /** Files that were already right on disk. */
  files_unchanged: number;
  files_failed: number;
  total_files: number;
  /** The size of the files that were written. */
  downloaded_size: number;
  destination: string;
  errors: string[];
}

export interface Download {
  tree: Tree;
  path: string;
  destination: string;
  options: DownloadOptions;
}

export function download(
  tree: Tree,
  path: string,
  destination: string,
  options: DownloadOptions,
): Promise<DownloadResult> {
  return platform.download({ tree, path, destination, options });
}
