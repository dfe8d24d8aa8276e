import { messageOf, SluiceError } from "../../contract/errors.ts";
import { quote } from "../../contract/wording.ts";

const REASONS: Record<string, string> = {
  ENOENT: "does not exist; check the path",
  EACCES: "is closed to this user; change its permissions",
  EPERM: "is closed to this user; change its permissions",
  EISDIR: "is a folder where a file is needed; move it or name a file",
  ENOTEMPTY: "is a folder where a file is needed; move it or name a file",
  ENOTDIR: "lies under a file, not a folder; check the path",
  EEXIST: "is a file where a folder is needed; move it or name a folder",
  ELOOP: "is a link that loops; remove it",
  ENAMETOOLONG: "is too long for this disk; use a shorter path",
  ENOSPC: "does not fit, since the disk is full; free some space and try again",
  EDQUOT: "does not fit, since the disk quota is used up; free some space and try again",
  EFBIG: "is too large for this disk; use another",
  EROFS: "is on a read-only disk; use another",
};

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException | undefined)?.code ?? "";
}

/** What went wrong on disk, as the end of a sentence that begins with the path. */
export function diskReason(error: unknown): string {
  return REASONS[codeOf(error)] ?? `cannot be used (${codeOf(error) || messageOf(error)}); check the disk`;
}

export function diskError(path: string, error: unknown): SluiceError {
  return new SluiceError("local_file", `${quote(path)} ${diskReason(error)}.`, { path, cause: codeOf(error) });
}
