// A plain model of one collection's history. A tree maps each absolute path to its text, or to null for a folder.
import { judge } from "../contract/reference-gate.ts";

export type Tree = Map<string, string | null>;

const inside = (path: string, top: string) => path === top || (top.endsWith("/") && path.startsWith(top));

function put(tree: Tree, path: string, text: string | null) {
  for (const slash of path.matchAll(/(?<=.)\//g)) tree.set(path.slice(0, slash.index + 1), null);
  if (path !== "/") tree.set(path, text);
}

export class HistoryModel {
  /** The last is the newest. */
  versions: Tree[] = [];
  /** One for each change that lost something, oldest first. */
  losses: { day: number; lost: Tree; restored: Set<string> }[] = [];
  day = 0;

  constructor(readonly nodes) {}

  get tree(): Tree {
    return this.versions.at(-1) ?? new Map();
  }

  get unexpired() {
    return this.losses.filter(({ day }) => day + 30 > this.day);
  }

  /** Every item in the trash, in the order of its listing. */
  get trash() {
    return this.unexpired
      .toReversed()
      .flatMap((loss) =>
        [...loss.lost.keys()].sort().flatMap((path) => (loss.restored.has(path) ? [] : { loss, path })),
      );
  }

  /** The texts that the bucket must hold. */
  get needed() {
    const trees = [...this.versions, ...this.unexpired.map(({ lost }) => lost)];
    return new Set(trees.flatMap((tree) => [...tree.values()].filter(Boolean)));
  }

  passes(tree: Tree) {
    return judge(
      [...tree.keys()].map((path) => path.slice(1)),
      this.nodes,
    ).ok;
  }

  upload(files: Record<string, string | null>, { path, mode, create_new_version }) {
    const next = mode === "replace" ? this.#without(path) : new Map(this.tree);
    put(next, path, null);
    for (const [name, text] of Object.entries(files)) put(next, path + name, text);
    return this.#commit(next, create_new_version || this.versions.length === 0);
  }

  delete(path: string) {
    return this.#commit(this.#without(path));
  }

  restore({ loss, path }, to: string, overwrite: boolean) {
    const rows = [...loss.lost].filter(([lost]) => inside(lost, path));
    const next = new Map(this.tree);
    for (const [lost, text] of rows) put(next, to + lost.slice(path.length), text);
    if (!overwrite && [...this.tree].some(([at, text]) => next.get(at) !== text)) return false;
    if (!this.#commit(next)) return false;
    for (const [lost] of rows) loss.restored.add(lost);
    return true;
  }

  #without(top: string): Tree {
    return new Map([...this.tree].filter(([path]) => !inside(path, top)));
  }

  #commit(next: Tree, newVersion = false) {
    if ([...next.keys()].some((path) => next.has(`${path}/`)) || !this.passes(next)) return false;
    const lost = new Map([...this.tree].filter(([path, text]) => next.get(path) !== text));
    if (lost.size > 0) this.losses.push({ day: this.day, lost, restored: new Set() });
    if (!newVersion) this.versions.pop();
    this.versions.push(next);
    return true;
  }
}
