import type { Progress } from "../../index.ts";

/** The rate is that of the last so many milliseconds. */
const WINDOW = 20_000;

/** How far an upload has come, and how fast it goes. */
export class Meter {
  progress: Progress = { phase: "checking", files_done: 0, total_files: 0, bytes_done: 0, total_bytes: 0 };
  /** A large file is read once for its checksum before any of it is sent. */
  hashing: { path: string; share: number } | undefined;
  #samples: { at: number; bytes: number }[] = [];

  note(progress: Progress, now: number): void {
    this.progress = progress;
    if (progress.phase !== "sending") return;
    const newest = this.#samples.at(-1);
    if (!newest || now - newest.at > 100) this.#samples.push({ at: now, bytes: progress.bytes_done });
    while ((this.#samples[1]?.at ?? now) < now - WINDOW) this.#samples.shift();
  }

  get percent(): number {
    const { bytes_done, total_bytes } = this.progress;
    return total_bytes > 0 ? Math.floor((100 * bytes_done) / total_bytes) : 0;
  }

  /** Bytes a second. It falls while nothing arrives. */
  rate(now: number): number {
    const [oldest] = this.#samples;
    return oldest && now > oldest.at ? (1000 * (this.progress.bytes_done - oldest.bytes)) / (now - oldest.at) : 0;
  }
}

export function durationText(seconds: number): string {
  if (seconds < 60) return `${Math.ceil(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
