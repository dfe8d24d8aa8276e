// Lists of paths as people and their tools write them.
import { excludesJunk, leaveOut } from "./junk.ts";
import { tidyPath } from "./paths.ts";
import { decodeText } from "./text.ts";

/** The paths in a file of one path a line. Spaces belong to names, so only blank lines are dropped. */
export function readListing(content: Uint8Array | string, label = "The listing"): string[] {
  const text = typeof content === "string" ? content.replace(/^\ufeff/, "") : decodeText(content, label);
  return text.split(/\r\n?|\n|\0/).filter((line) => line.trim() !== "");
}

/**
 * Typed paths as relative ones, each once. A path that has others below it is a folder, slash or not,
 * as in the output of `find`. Junk is left out unless `ignore` is false.
 */
export function understandPaths(typed: Iterable<string>, ignore = true): { paths: string[]; ignored: number } {
  const paths = new Set<string>();
  const folders = new Set<string>();
  for (const line of typed) {
    const path = tidyPath(line).replace(/^\//, "");
    if (path !== "") paths.add(path);
    for (let end = path.lastIndexOf("/"); end > 0 && !folders.has(path.slice(0, end)); ) {
      folders.add(path.slice(0, end));
      end = path.lastIndexOf("/", end - 1);
    }
  }
  for (const folder of folders) paths.delete(folder);
  if (!ignore) return { paths: [...paths], ignored: 0 };
  const entry = (path: string): { path: string } => ({ path });
  const { kept, ignored } = leaveOut(Array.from(paths, entry), excludesJunk, entry);
  return { paths: kept.map(({ path }) => path), ignored };
}
