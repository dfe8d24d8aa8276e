import { parentOf } from "../paths.ts";
import { type ContentRule, type Level, type Rule, rulesFor } from "./rules.ts";

/** Finds the rules that a file belongs to, from its key alone. It is quickest for keys in order. */
export class RuleFinder {
  readonly #open: { key: string; levels: Level[] }[];
  readonly #wanted: (level: Level) => boolean;

  /** Only the levels that `wanted` picks are matched, so it must pick those above them too. */
  constructor(levels: Level[], wanted: (level: Level) => boolean = (level) => level.judgesContents) {
    this.#open = [{ key: "/", levels: levels.slice(0, 1).filter(wanted) }];
    this.#wanted = wanted;
  }

  rulesOf(key: string): Rule[] {
    if (this.#open[0]?.levels.length === 0) return [];
    const folder = parentOf(key);
    return this.#levelsIn(folder).flatMap((level) => rulesFor(level, key.slice(folder.length)));
  }

  contentRulesOf(key: string): ContentRule[] {
    return this.rulesOf(key).flatMap((rule) => rule.content ?? []);
  }

  #levelsIn(folder: string): Level[] {
    while (!folder.startsWith(this.#open.at(-1)?.key ?? "")) this.#open.pop();
    const top = this.#open.at(-1);
    if (!top || top.key === folder) return top?.levels ?? [];
    const inner = this.rulesOf(folder).flatMap((rule) => rule.children ?? []);
    const levels = inner.filter(this.#wanted);
    this.#open.push({ key: folder, levels });
    return levels;
  }
}
