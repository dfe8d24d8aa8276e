import { codeOf } from "./disk-errors.ts";

export function isRunning(pid: number): boolean {
  try {
    // Signal 0 is never delivered; it only asks.
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}
