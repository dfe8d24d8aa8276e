// Lists of paths as people and their tools write them.
import { excludesJunk, leaveOut } from "./junk.ts";
import { tidyPath } from "./paths.ts";
import { decodeText } from "./text.ts";

/** The paths in a file of one path a line. Spaces belong to names, so only blank lines are dropped. */
export function readListing(content: Uint8Array | string, label = "The listing"): string[] {
  const text = typeof content === "string" ? content.replace(/^\ufeff/, "") : decodeText(content, label);
  return text
    .split(/\r\n?|\n|\0/)
    .filter((line) => line.trim() !== "")
    .map(withoutGitQuotes);
}

/** `git ls-files` writes a path that is not ASCII in quotes, with its bytes in octal. */
function withoutGitQuotes(line: string): string {
  if (!line.startsWith('"') || !line.endsWith('"') || !/\\(?:[23][0-7]{2}|")/.test(line.slice(0, -1))) return line;
  const percent = (_: string, octal?: string, char = ""): string =>
    octal ? `%${Number.parseInt(octal, 8).toString(16).padStart(2, "0")}` : char;
  try {
    return decodeURIComponent(
      line
        .slice(1, -1)
        .replaceAll("%", "%25")
        .replace(/\\(?:([0-3][0-7]{2})|(["\\]))/g, percent),
    );
  } catch {
    return line;
  }
}

/**
 * Typed paths as relative ones, each once. A path that has others below it is a folder, slash or not,
 * as in the output of `find`. Junk is left out unless `ignore` is false.
 */
export function understandPaths(typed: Iterable<string>, ignore = true): { paths: string[]; ignored: number } {
  const tidied: string[] = [];
  for (const line of typed) {
    const path = tidyPath(line);
    if (path !== "" && path !== "/") tidied.push(path.startsWith("/") ? path.slice(1) : path);
  }
  const paths = tidied.sort().filter((path, at) => {
    const next = tidied[at + 1];
    return !next?.startsWith(path) || (next !== path && !anyBeginsWith(tidied, `${path}/`, at));
  });
  if (!ignore) return { paths, ignored: 0 };
  const entry = (path: string): { path: string } => ({ path });
  const { kept, ignored } = leaveOut(paths.map(entry), excludesJunk, entry);
  return { paths: kept.map(({ path }) => path), ignored };
}

/** A binary search among the sorted paths from `low` on. */
function anyBeginsWith(sorted: string[], prefix: string, low: number): boolean {
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] as string) < prefix) low = middle + 1;
    else high = middle;
  }
  return sorted[low]?.startsWith(prefix) ?? false;
}
