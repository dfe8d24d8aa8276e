import { keyOf } from "../paths.ts";

/** Names are in NFC and have no slash. */
export interface Folder {
  name: string;
  files: string[];
  folders: Folder[];
}

/** Takes paths in a manifest's order, so all that follows is the same for any order of the input. */
export function treeOf(entries: Iterable<{ path: string }>): Folder {
  const root: Folder = { name: "", files: [], folders: [] };
  for (const { path } of entries) {
    const names = keyOf(path).split("/");
    const file = names.pop();
    let folder = root;
    for (const name of names) {
      if (folder.folders.at(-1)?.name !== name) folder.folders.push({ name, files: [], folders: [] });
      folder = folder.folders.at(-1) as Folder;
    }
    if (file) folder.files.push(file);
  }
  return root;
}
