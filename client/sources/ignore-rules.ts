import ignore, { type Ignore } from "ignore";
import { keyOf } from "../../contract/paths.ts";
import { decodeText } from "../../contract/text.ts";

/** The rules of a tree's .sluiceignore files. As in git, each speaks for its folder, and a deeper one wins. */
export class IgnoreRules {
  readonly #files: { folder: string; rules: Ignore }[] = [];

  /** `folder` is relative, with its slash, or empty for the top. */
  add(folder: string, content: Uint8Array): void {
    const text = keyOf(decodeText(content, `${folder}.sluiceignore`)).replace(/\r\n?/g, "\n");
    this.#files.push({
      folder: keyOf(folder),
      rules: ignore({ ignorecase: false, allowRelativePaths: true }).add(text),
    });
    this.#files.sort((a, b) => b.folder.length - a.folder.length);
  }

  excludes(path: string): boolean {
    if (this.#files.length === 0) return false;
    const key = keyOf(path);
    for (const { folder, rules } of this.#files) {
      if (!key.startsWith(folder) || key === folder) continue;
      const { ignored, unignored } = rules.test(key.slice(folder.length));
      if (ignored || unignored) return ignored;
    }
    return false;
  }
}
