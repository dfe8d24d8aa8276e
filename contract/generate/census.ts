import { formOf } from "./fields.ts";
import type { Folder } from "./tree.ts";

/** Knows the names of the whole tree, so that a lone v20240131/ can learn from its like in other places. */
export class Census {
  readonly #root: Folder;
  readonly #most: number;
  #forms: Map<string, Set<string>> | undefined;

  /** Counting stops at `most`. */
  constructor(root: Folder, most: number) {
    this.#root = root;
    this.#most = most;
  }

  /** How many names differ from this one only in their numbers, itself included. A folder's has its slash. */
  namesLike(name: string): number {
    this.#forms ??= this.#count();
    return this.#forms.get(formOf(name))?.size ?? 1;
  }

  #count(): Map<string, Set<string>> {
    const forms = new Map<string, Set<string>>();
    const note = (name: string): void => {
      if (!/\d/.test(name)) return;
      const form = formOf(name);
      const names = forms.get(form);
      if (!names) forms.set(form, new Set([name]));
      else if (names.size < this.#most) names.add(name);
    };
    const visit = ({ name, files, folders }: Folder): void => {
      note(`${name}/`);
      files.forEach(note);
      folders.forEach(visit);
    };
    visit(this.#root);
    return forms;
  }
}
