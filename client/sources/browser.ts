import { HeldDataSource, type HeldEntry, held } from "./memory.ts";
import type { SourceOptions } from "./source.ts";

/**
 * The files of an `<input type="file">`, or a drop. One picked or dropped folder stands for its contents.
 * Make it inside the drop handler: a browser empties the DataTransfer afterwards.
 */
export class BrowserDataSource extends HeldDataSource {
  readonly #files: File[];
  readonly #dropped: FileSystemEntry[];

  constructor(input: Iterable<File> | DataTransfer, options?: SourceOptions) {
    super(options);
    const isDrop = "items" in input;
    this.#dropped = isDrop ? [...input.items].flatMap((item) => item.webkitGetAsEntry() ?? []) : [];
    this.#files = [...(isDrop ? input.files : input)];
  }

  protected async entries(): Promise<HeldEntry[]> {
    if (this.#dropped.length > 0) {
      const { filesOf } = await import("./dropped.ts");
      return (await filesOf(this.#dropped)).map((found) => held(...found));
    }
    return this.#files.map((file) => held(file.webkitRelativePath?.replace(/^[^/]*\//, "") || file.name, file));
  }
}
