export const IGNORE_FILE = ".sluiceignore";

const JUNK = new Set([".DS_Store", "__MACOSX", "Thumbs.db", "desktop.ini", ".git", IGNORE_FILE]);

/** Whether a name, given without a slash, is something that tools leave beside the data. */
export function isJunk(name: string): boolean {
  // "._x" is a Mac's resource fork, but "._x.crc" is Hadoop's checksum of "_x".
  return JUNK.has(name) || (name.startsWith("._") && !name.endsWith(".crc"));
}

/** Given the path of a file, or of a folder with its slash, says whether to leave it out. */
export type Excludes = (path: string) => boolean;

export const excludesJunk: Excludes = (path) => {
  const end = path.endsWith("/") ? path.length - 1 : path.length;
  return isJunk(path.slice(path.lastIndexOf("/", end - 1) + 1, end));
};

/**
 * Drops each entry that is excluded or lies in an excluded folder, and counts the files dropped.
 * The folder that held one stays, as it does when a disk is scanned; `folder` makes its entry.
 */
export function leaveOut<T extends { path: string }>(
  entries: Iterable<T>,
  excludes: Excludes,
  folder: (path: string) => T,
): { kept: T[]; ignored: number } {
  const kept: T[] = [];
  const holders = new Set<string>();
  let ignored = 0;
  // The folder of the entry before is known to be kept, and most entries share it.
  let keptFolder = "";
  for (const entry of entries) {
    const { path } = entry;
    const holder = holderOfExcluded(path, path.startsWith(keptFolder) ? keptFolder.length : 0, excludes);
    keptFolder = holder ?? path.slice(0, path.lastIndexOf("/") + 1);
    if (holder === null) kept.push(entry);
    else {
      holders.add(holder);
      if (!path.endsWith("/")) ignored++;
    }
  }
  holders.delete("");
  for (const path of holders) kept.push(folder(path));
  return { kept, ignored };
}

function holderOfExcluded(path: string, from: number, excludes: Excludes): string | null {
  for (let start = from; start < path.length; ) {
    const end = path.indexOf("/", start) + 1 || path.length;
    if (excludes(path.slice(0, end))) return path.slice(0, start);
    start = end;
  }
  return null;
}
