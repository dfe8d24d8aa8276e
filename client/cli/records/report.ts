// What an import found. It keeps counts and some examples, so its size does not grow with the file.
import { counted } from "../../../contract/wording.ts";
import { note } from "../output.ts";
import type { Row } from "./input.ts";

/** How many rows are listed for one mistake in one field, and how many problems in all. */
const EXAMPLES = 20;
const LISTED = 1000;

type Problem = NonNullable<Row["problems"]>[number];

export class ImportReport {
  rows_read = 0;
  rows_imported = 0;
  rows_invalid = 0;
  rows_clashed = 0;
  /** A bad row stopped the import before it began. */
  refused = false;
  readonly #errors: (Problem & { line: number })[] = [];
  readonly #examples: [number, string][] = [];
  readonly #counts = new Map<string, number>();
  readonly #printAll: boolean;

  constructor(printAll: boolean) {
    this.#printAll = printAll;
  }

  get progress(): string {
    return counted(this.rows_imported + this.rows_clashed || this.rows_read, "row");
  }

  checked(line: number, problems: Problem[]): void {
    this.rows_read++;
    if (problems.length > 0) this.leftOut(line, false, problems);
  }

  leftOut(line: number, clashed: boolean, problems: Problem[]): void {
    if (clashed) this.rows_clashed++;
    else this.rows_invalid++;
    for (const problem of problems) {
      if (this.#printAll) note(`line ${line}: ${problem.message}`);
      if (this.#errors.length < LISTED) this.#errors.push({ line, ...problem });
      const kind = this.#kindOf(problem);
      const count = (this.#counts.get(kind) ?? 0) + 1;
      this.#counts.set(kind, count);
      if (count <= EXAMPLES && this.#examples.length < LISTED) this.#examples.push([line, problem.message]);
    }
  }

  #kindOf({ field, constraint }: Problem): string {
    const kind = field === null ? constraint : `${constraint} of '${field.replace(/\[\d+\]/g, "[]")}'`;
    return this.#counts.has(kind) || this.#counts.size < LISTED ? kind : "other";
  }

  /** The problems, for people. */
  problemLines(): string[] {
    if (this.#printAll) return [];
    const more = [...this.#counts].filter(([, count]) => count > EXAMPLES);
    return [
      ...this.#examples.toSorted(([a], [b]) => a - b).map(([line, message]) => `line ${line}: ${message}`),
      ...more.map(
        ([kind, count]) =>
          `… and ${(count - EXAMPLES).toLocaleString("en-US")} more (${kind}); --all-errors lists them`,
      ),
    ];
  }

  summary(dryRun: boolean): string {
    const { rows_read, rows_imported, rows_invalid, rows_clashed } = this;
    if (this.refused) {
      const found = `${rows_invalid.toLocaleString("en-US")} of ${counted(rows_read, "row")} failed the check`;
      return `Nothing was imported: ${found}; correct the file, or add --skip-invalid to import the rest.`;
    }
    const left = [
      ...(rows_invalid > 0 ? [counted(rows_invalid, "invalid row")] : []),
      ...(rows_clashed > 0 ? [`${counted(rows_clashed, "row")} that clashed with stored records`] : []),
    ];
    const done = dryRun
      ? `Would send ${counted(rows_read - rows_invalid, "record")}`
      : `Imported ${counted(rows_imported, "record")}`;
    return `${done}${left.length > 0 ? `, leaving out ${left.join(" and ")}` : ""}.`;
  }

  toJSON(): object {
    const { rows_read, rows_imported, rows_invalid, rows_clashed } = this;
    const status = this.refused ? "failed" : "completed";
    return {
      status,
      rows_read,
      rows_imported,
      rows_invalid,
      rows_clashed,
      errors: this.#errors.toSorted((a, b) => a.line - b.line),
    };
  }
}
