import { formatBytes } from "../../contract/wording.ts";
import type { Progress } from "../options.ts";

const BAR_WIDTH = { least: 5, most: 20 };
const REDRAW_MS = 100;
/** Where stderr is a log, a line now and then is enough. */
const LOG_MS = 5000;

function lineWidth(): number {
  return (process.stderr.columns || 80) - 1;
}

/** `seconds` have passed since bytes began to move. Where `width` is short, the bar gives way to the figures. */
export function progressLine(progress: Progress, seconds: number, width: number = lineWidth()): string {
  const { phase, files_done, total_files, bytes_done, total_bytes } = progress;
  if (phase !== "sending" && phase !== "downloading") return `${phase[0]?.toUpperCase()}${phase.slice(1)}…`;
  const share = total_bytes > 0 ? bytes_done / total_bytes : files_done / Math.max(1, total_files);
  const rate = seconds > 0 ? bytes_done / seconds : 0;
  const files = `${files_done.toLocaleString("en-US")}/${total_files.toLocaleString("en-US")} files`;
  // The first few small files say nothing about the pace, and would promise hours.
  const telling = rate > 0 && (share >= 0.01 || seconds >= 10);
  const pace = telling ? `  ${formatBytes(rate)}/s  ${duration((total_bytes - bytes_done) / rate)} left` : "";
  const figures = `${files}  ${formatBytes(bytes_done)}/${formatBytes(total_bytes)}${pace}`;
  const room = Math.min(BAR_WIDTH.most, width - figures.length - "[] ".length);
  if (room < BAR_WIDTH.least) return figures;
  return `[${"#".repeat(Math.floor(Math.min(1, share) * room)).padEnd(room, "-")}] ${figures}`;
}

function duration(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds < 90) return `${Math.ceil(seconds)}s`;
  return minutes < 90 ? `${minutes}m` : `${Math.floor(minutes / 60)}h${`${minutes % 60}`.padStart(2, "0")}m`;
}

/** Runs `work` with a line on stderr that it may redraw, and that is gone afterwards. */
export async function withStatusLine<T>(work: (show: (line: () => string) => void) => Promise<T>): Promise<T> {
  const { stderr } = process;
  let drawn = false;
  let due = stderr.isTTY ? 0 : Date.now() + LOG_MS;
  try {
    return await work((line) => {
      if (Date.now() < due) return;
      due = Date.now() + (stderr.isTTY ? REDRAW_MS : LOG_MS);
      stderr.write(stderr.isTTY ? `\r${line().slice(0, lineWidth())}\x1b[K` : `${line()}\n`);
      drawn = true;
    });
  } finally {
    if (drawn && stderr.isTTY) stderr.write("\r\x1b[K");
  }
}

export function withProgressBar<T>(work: (onProgress: (progress: Progress) => void) => Promise<T>): Promise<T> {
  return withStatusLine(async (show) => {
    let latest: Progress | undefined;
    let since = 0;
    const draw = (): void => latest && show(() => progressLine(latest as Progress, (Date.now() - since) / 1000));
    // The ticker shows a state that came too soon after the last to be drawn.
    const ticker = setInterval(draw, REDRAW_MS).unref();
    try {
      return await work((progress) => {
        if (progress.phase !== latest?.phase) since = Date.now();
        latest = progress;
        draw();
      });
    } finally {
      clearInterval(ticker);
    }
  });
}
