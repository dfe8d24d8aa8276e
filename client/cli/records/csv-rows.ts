// Rows from a CSV file, with the types of the schema.
import { pipeline, Readable } from "node:stream";
import { CsvError, parse } from "csv-parse";
import { ruleAt, stepsOf } from "../../../contract/fields/names.ts";
import { type FieldRule, type FieldRules, isObject, type JsonObject, own } from "../../../contract/fields/rules.ts";
import { counted, printable } from "../../../contract/wording.ts";
import { type Conventions, cellValue, evidence, Unreadable } from "./cells.ts";
import { csvLayout, isBlank, type Layout, type LayoutOptions, linesOf, parserOptions } from "./csv-layout.ts";
import { fileError, type Input, type Row } from "./input.ts";

const TOTALS = /^\s*(?:(?:grand |sub)?totals?|sum|summe|gesamt(?:ergebnis)?|ergebnis|totale|totaal)\s*:?\s*$/i;

export interface CsvOptions extends LayoutOptions, Conventions {
  /** What stands for no value, beside an empty cell. */
  null?: string[] | undefined;
}

interface Column {
  name: string;
  rule: FieldRule | undefined;
  /** The keys that lead to it in a record. */
  path: string[];
}

export class CsvTable {
  readonly layout: Layout;
  /** Once the rows are read: the line of a last row that looks like a spreadsheet's sums. */
  totalsLine: number | undefined;
  readonly #input: Input;
  readonly #columns: Column[];
  readonly #nulls: Set<string>;
  readonly #conventions: Conventions;
  readonly #surveyed = new Set<keyof Conventions>();

  constructor(input: Input, fields: FieldRules, options: CsvOptions) {
    this.#input = input;
    this.layout = csvLayout(input, fields, options);
    this.#nulls = new Set(options.null);
    this.#conventions = { decimal: options.decimal, dates: options.dates };
    this.#columns = this.layout.columns.map((name) => {
      // `address.city` is nested if the schema has an object `address`.
      const steps = stepsOf(name);
      const nested =
        !own(fields, name) &&
        own(fields, `${steps[0]}`)?.type === "object" &&
        steps.every((step) => typeof step === "string");
      return {
        name,
        rule: nested ? ruleAt(fields, name) : own(fields, name),
        path: nested ? steps.map(String) : [name],
      };
    });
  }

  /** The columns that stay text because the schema gives them no type. */
  get untyped(): string[] {
    return this.#columns
      .filter(({ name, rule }) => !rule?.type && name !== "" && name !== "id")
      .map(({ name }) => name);
  }

  async *rows(onBytes: (read: number) => void): AsyncGenerator<Row, void> {
    let last: [number, string[]] | undefined;
    for await (last of this.#lines(onBytes)) {
      const [line, cells] = last;
      let values = this.#values(cells);
      for (const value of values) {
        if (!(value instanceof Unreadable && value.needs) || this.#surveyed.has(value.needs)) continue;
        await this.#survey(value.needs);
        values = this.#values(cells);
      }
      yield this.#row(line, values);
    }
    this.totalsLine = last && TOTALS.test(last[1].find((cell) => !isBlank(cell)) ?? "") ? last[0] : undefined;
  }

  async *#lines(onBytes?: (read: number) => void): AsyncGenerator<[number, string[]], void> {
    const { delimiter, padded, headerLine } = this.layout;
    const parser = parse(parserOptions(delimiter, padded));
    // A failure of either stream ends the loop below.
    pipeline(Readable.from(this.#input.text(onBytes), { highWaterMark: 1 }), parser, () => {});
    let line = 1;
    try {
      for await (const cells of parser as AsyncIterable<string[]>) {
        if (line > headerLine && !cells.every(isBlank)) yield [line, cells];
        line += linesOf(cells);
      }
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      // Rows that were parsed and not yet handed on are lost with the stream.
      for (let cells = parser.read(); cells; cells = parser.read()) line += linesOf(cells);
      const fix = 'close it, and write a quote inside a cell as ""';
      throw fileError(
        this.#input.label,
        line,
        `a quote in the row that begins here is never closed, or the row is too large; ${fix}`,
      );
    }
  }

  #values(cells: string[]): unknown[] {
    return cells.map((cell, at) => {
      const rule = this.#columns[at]?.rule;
      const isEmpty = cell === "" || (rule?.type !== "string" && isBlank(cell)) || this.#nulls.has(cell.trim());
      return isEmpty ? undefined : cellValue(cell, rule, this.#conventions);
    });
  }

  /** Looks through the file for the first cell that settles a convention. */
  async #survey(convention: keyof Conventions): Promise<void> {
    this.#surveyed.add(convention);
    for await (const [, cells] of this.#lines()) {
      const shown = cells.map((cell, at) => evidence(cell, this.#columns[at]?.rule)).find((one) => one[convention]);
      if (!shown) continue;
      Object.assign(this.#conventions, shown);
      return;
    }
    // Where commas are decimals, spreadsheets part cells with something else.
    if (convention === "decimal" && this.layout.delimiter === ",") this.#conventions.decimal = ".";
  }

  #row(line: number, values: unknown[]): Row {
    const misshapen = (message: string): Row => ({ line, problems: [{ field: null, constraint: "columns", message }] });
    const width = this.#columns.findLastIndex(({ name }) => name !== "") + 1;
    const stray = values.findIndex((value, at) => value !== undefined && !this.#columns[at]?.name);
    if (values.length < width || stray >= this.#columns.length) {
      const fix =
        values.length < width
          ? "add the missing ones, even if empty"
          : "put quotes round a cell that holds the delimiter";
      return misshapen(`The row has ${counted(values.length, "cell")} and the header ${width}; ${fix}`);
    }
    if (stray >= 0)
      return misshapen(`Column ${stray + 1} has a value and no name; name it in the header, or delete it`);
    const data: JsonObject = {};
    const problems: Row["problems"] = [];
    for (const [at, { name, path }] of this.#columns.entries()) {
      const value = values[at];
      if (value instanceof Unreadable) {
        problems.push({ field: name, constraint: "type", message: `Field '${printable(name)}' ${value.problem}` });
      } else if (value !== undefined) place(data, path, value);
    }
    return { line, data, problems };
  }
}

function place(record: JsonObject, path: string[], value: unknown, depth = 0): void {
  const key = path[depth] as string;
  let next = value;
  if (depth + 1 < path.length) {
    const inner = own(record, key);
    next = isObject(inner) ? inner : {};
    place(next as JsonObject, path, value, depth + 1);
  }
  if (key === "__proto__") Object.defineProperty(record, key, { value: next, enumerable: true, configurable: true });
  else record[key] = next;
}
