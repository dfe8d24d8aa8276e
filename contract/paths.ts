// A path begins with "/", and a folder's ends with one. Its *key* is its NFC form: keys are what is
// compared and sorted, while the spelling is what users get back.
import { isAscii, utf8Length } from "./encoding.ts";
import { SluiceError } from "./errors.ts";
import { LIMITS } from "./limits.ts";
import { quote } from "./wording.ts";

export function keyOf(path: string): string {
  return isAscii(path) ? path : path.normalize("NFC");
}

export function isFolder(path: string): boolean {
  return path.endsWith("/");
}

export function asFolder(path: string): string {
  return isFolder(path) ? path : `${path}/`;
}

export function withoutSlash(path: string): string {
  return isFolder(path) ? path.slice(0, -1) : path;
}

/** The folder of the same name for a file, and the reverse. */
export function twinOf(path: string): string {
  return isFolder(path) ? path.slice(0, -1) : `${path}/`;
}

export function parentOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/", path.length - 2) + 1);
}

/** The last name in a path. A folder's keeps its slash. */
export function nameOf(path: string): string {
  return path.slice(parentOf(path).length);
}

/** How many names a path has: 0 for the root. */
export function depthOf(path: string): number {
  return withoutSlash(path).split("/").length - 1;
}

/** The folders above a path, outermost first, without the root. */
export function ancestorsOf(path: string): string[] {
  const ancestors: string[] = [];
  for (let end = path.indexOf("/", 1); end !== -1 && end < path.length - 1; end = path.indexOf("/", end + 1)) {
    ancestors.push(path.slice(0, end + 1));
  }
  return ancestors;
}

/** The part of a path that lies below the item `key`, whichever way the path is spelled. */
export function below(path: string, key: string): string {
  return path
    .split("/")
    .slice(depthOf(key) + 1)
    .join("/");
}

/** The least string above every path in a folder, since "0" follows "/". */
export function endOf(folder: string): string {
  return `${folder.slice(0, -1)}0`;
}

/** A string that `<` orders as the key's UTF-8 bytes are ordered. The two differ above U+D7FF. */
export function sortable(key: string): string {
  if (!/[\ud800-\uffff]/.test(key)) return key;
  return key.replace(/[\ud800-\uffff]/g, (char) => {
    const unit = char.charCodeAt(0);
    return String.fromCharCode(unit >= 0xe000 ? unit - 0x800 : unit + 0x2000);
  });
}

/** Byte order, as SQLite sorts text. In it a folder is followed by everything it holds. */
export function compareKeys(a: string, b: string): number {
  if (a === b) return 0;
  return sortable(a) < sortable(b) ? -1 : 1;
}

function exceeds(text: string, bytes: number): boolean {
  // NFC turns one UTF-16 unit into 9 bytes at most.
  if (text.length * 9 <= bytes) return false;
  return isAscii(text) ? text.length > bytes : Math.max(utf8Length(text), utf8Length(keyOf(text))) > bytes;
}

function textProblem(text: string): string | null {
  if (/\p{Cc}/u.test(text)) return "holds a control character; rename it";
  return text.isWellFormed() ? null : "is not valid Unicode; rename it";
}

/** Why one name (of a file, folder, project or collection) cannot be stored, as the end of a sentence. */
export function nameProblem(name: string): string | null {
  if (name === "") return "is empty; give it a name";
  if (name.includes("/")) return 'holds a "/"; leave that out';
  return pathProblem(name);
}

/** Why a path below some folder cannot be stored, as the end of a sentence. */
export function pathProblem(relative: string): string | null {
  if (relative.startsWith("/")) return "is absolute; give it relative to the folder";
  const path = withoutSlash(relative);
  if (/(?:^|\/)\.\.(?:\/|$)/.test(path)) return 'holds ".."; give the path without it';
  if (/(?:^|\/)\.?(?:\/|$)/.test(path)) return 'holds an empty name or "."; give the path without it';
  if (exceeds(path, LIMITS.path_bytes)) return `passes the limit path_bytes (${LIMITS.path_bytes}); shorten it`;
  // A shorter path has too few characters for that many names, and too few bytes for such a name.
  if (path.length > 2 * LIMITS.path_depth || exceeds(path, LIMITS.name_bytes)) {
    const names = path.split("/");
    if (names.length > LIMITS.path_depth) return `passes the limit path_depth (${LIMITS.path_depth}); flatten it`;
    if (names.some((name) => exceeds(name, LIMITS.name_bytes))) {
      return `has a name that passes the limit name_bytes (${LIMITS.name_bytes}); shorten it`;
    }
  }
  return textProblem(path);
}

/** Mends a path as people type it: backslashes, doubled slashes and "./". A leading slash stays. */
export function tidyPath(typed: string): string {
  if (!/\\|\/[./]|^\./.test(typed)) return typed;
  return typed
    .replaceAll("\\", "/")
    .replace(/\/(?:\.?\/)+/g, "/")
    .replace(/^\.(?:\/|$)|(?<=\/)\.$/g, "");
}

/** The item path that a typed path means. Throws `invalid_path`. */
export function parsePath(typed: string): string {
  const relative = tidyPath(typed).replace(/^\//, "");
  const problem = relative && pathProblem(relative);
  if (problem) throw new SluiceError("invalid_path", `The path ${quote(typed)} ${problem}.`, { path: typed });
  return `/${relative}`;
}

/** The keys that a typed path may name, likeliest first. A stored name may really hold a backslash. */
export function candidateKeys(typed: string): string[] {
  const literal = typed.replace(/^\//, "");
  const paths = literal.includes("\\") && !pathProblem(literal) ? [`/${literal}`] : [];
  try {
    paths.push(parsePath(typed));
  } catch (error) {
    if (paths.length === 0) throw error;
  }
  return paths.map(keyOf).flatMap((key) => (isFolder(key) ? [key] : [key, `${key}/`]));
}
