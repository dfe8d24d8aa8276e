// Why an offered item cannot take its path.
import type { Findings } from "../../contract/findings.ts";
import { isFolder, twinOf } from "../../contract/paths.ts";
import type { Stored } from "./base.ts";
import type { Change, Entry } from "./change.ts";

/** All that a guest is told, whatever is there. */
function noteTaken(findings: Findings, key: string): void {
  const hint = "a link only adds files, so give it another name";
  findings.add("conflict", "taken", () => ({ path: key, message: `Conflict: ${key} is taken`, hint }));
}

/** A folder is stored under this file's name, or the reverse. */
export function noteClash(findings: Findings, { guest }: Change, key: string): void {
  const [offered, there] = isFolder(key) ? ["folder", "file"] : ["file", "folder"];
  const message = `Conflict: ${key} is a ${offered}, but the ${there} ${twinOf(key)} is stored there`;
  const hint = `rename it, or delete the ${there} first`;
  if (guest) noteTaken(findings, key);
  else findings.add("conflict", there, () => ({ path: key, message, hint }));
}

/** Notes a conflict if the change may not put `offered` where `stored` is. A guest may offer its own file again. */
export function checkOverwrite(
  findings: Findings,
  change: Change,
  offered: Omit<Entry, "path">,
  stored: Stored,
  same: boolean,
): void {
  const { path } = stored;
  const mayBeSame = same || (offered.sha256 === undefined && offered.size === stored.size);
  if (change.guest && (stored.author !== change.guest || !mayBeSame)) noteTaken(findings, path);
  if (same || change.wish?.overwrite !== false) return;
  const hint = "restore to another path, or overwrite it, which sends that file to the trash";
  findings.add("conflict", "occupied", () => ({ path, message: `Conflict: another file is stored at ${path}`, hint }));
}
