// Works out from the beginning of a CSV file what separates its cells and which row is its header.
import type { Options } from "csv-parse";
import { parse } from "csv-parse/sync";
import { ruleAt } from "../../../contract/fields/names.ts";
import type { FieldRules } from "../../../contract/fields/rules.ts";
import { LIMITS } from "../../../contract/limits.ts";
import { quote } from "../../../contract/wording.ts";
import { unguarded } from "./formulas.ts";
import { fileError, type Input, lineBreaks } from "./input.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const SAMPLE_ROWS = 100;

export interface LayoutOptions {
  delimiter?: string | undefined;
  headerLine?: number | undefined;
}

export interface Layout {
  delimiter: string;
  /** The line on which the header begins. */
  headerLine: number;
  /** Each column's field. One without a name has "". */
  columns: string[];
  /** The header has a space after each delimiter, so cells are taken to be padded too. */
  padded: boolean;
  /** A row above the header holds something. */
  titled: boolean;
}

export function parserOptions(delimiter: string, padded = false): Options {
  const record_delimiter = ["\r\n", "\n", "\r"];
  const lenient = { relax_quotes: true, relax_column_count: true, ltrim: padded };
  return { delimiter, record_delimiter, max_record_size: 4 * LIMITS.record_bytes, ...lenient };
}

export function linesOf(cells: string[]): number {
  return cells.reduce((lines, cell) => lines + lineBreaks(cell), 1);
}

export function isBlank(cell: string): boolean {
  return cell.trim() === "" || cell === "\x1a";
}

interface Sample {
  line: number;
  cells: string[];
}

function sample(head: string, delimiter: string, rows: number, padded = false): Sample[] {
  let next = 1;
  const parsed: string[][] = parse(head, {
    ...parserOptions(delimiter, padded),
    to: rows,
    skip_records_with_error: true,
  });
  return parsed
    .map((cells) => {
      const line = next;
      next += linesOf(cells);
      return { line, cells };
    })
    .filter(({ cells }) => !cells.every(isBlank));
}

/** The wider wins a tie. */
function commonWidth(widths: number[]): number {
  const counts = new Map<number, number>();
  for (const width of widths) counts.set(width, (counts.get(width) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

function filled({ cells }: Sample): number {
  return cells.filter((cell) => !isBlank(cell)).length;
}

/** A heading names a field whatever its case and the spaces round it. */
function fieldFor(heading: string, fields: FieldRules): string | undefined {
  if (ruleAt(fields, heading)) return heading;
  const plain = (name: string): string => name.trim().normalize().toLowerCase();
  const alike = Object.keys(fields).filter((name) => plain(name) === plain(heading));
  return ruleAt(fields, heading.trim()) ? heading.trim() : alike.length === 1 ? alike[0] : undefined;
}

/** The row that names the most fields of the schema or, if none names any, the first that fills most columns. */
function headerOf(rows: Sample[], fields: FieldRules): { header: Sample | undefined; named: number } {
  const width = commonWidth(rows.map(({ cells }) => cells.length));
  const used = commonWidth(rows.map(({ cells }) => cells.findLastIndex((cell) => !isBlank(cell)) + 1));
  const top = rows.slice(0, 20);
  const named = top.map(({ cells }) => new Set(cells.flatMap((cell) => fieldFor(unguarded(cell), fields) ?? [])).size);
  const most = Math.max(0, ...named);
  const fullest = Math.max(0, ...rows.filter(({ cells }) => cells.length === width).map(filled));
  const isFull = (row: Sample): boolean => row.cells.length >= used && filled(row) > fullest / 2;
  return { header: most > 0 ? top[named.indexOf(most)] : (top.find(isFull) ?? top[0]), named: most };
}

/**
 * With no field of the schema to go by, only a lone title may stand above a header, and no header holds a number.
 * Otherwise the first row may well be the header, of data that has too many cells.
 */
function isDoubtful(header: Sample, rows: Sample[]): boolean {
  const above = rows.slice(0, rows.indexOf(header));
  const hasNumber = header.cells.some((cell) => /^\s*[-+]?\d[\d.,]*\s*$/.test(cell));
  return above.length > 0 && (hasNumber || above.some((row) => filled(row) > 1));
}

export function csvLayout({ head, label }: Input, fields: FieldRules, options: LayoutOptions): Layout {
  // Excel reads a first line such as "sep=;".
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(head)?.[1];
  const given = options.delimiter ?? declared;
  const readings = (given ? [given] : DELIMITERS).map((delimiter) => {
    const all = sample(head, delimiter, SAMPLE_ROWS + (options.headerLine ?? 0)).slice(declared ? 1 : 0);
    const rows = all.filter(({ line }) => line >= (options.headerLine ?? 0));
    const { header, named } = headerOf(options.headerLine ? rows.slice(0, 1) : rows, fields);
    const width = header?.cells.length ?? 0;
    const agreeing = width > 1 ? rows.filter(({ cells }) => cells.length === width).length : 0;
    const doubtful = header !== undefined && named === 0 && isDoubtful(header, rows);
    return { delimiter, header, doubtful, titled: header !== all[0], score: [named, agreeing, width] };
  });
  const [best] = readings.sort((a, b) => a.score.map((mine, at) => (b.score[at] ?? 0) - mine).find(Boolean) ?? 0);
  if (!best?.header) throw fileError(label, null, "has no header; begin it with a row of field names");
  const { delimiter, titled } = best;
  const { line } = best.header;
  if (best.doubtful) {
    const fix = "name the header's line with --header-line, or put quotes round cells that hold the delimiter";
    throw fileError(label, line, `this row has more cells than those above it, so the header is unclear; ${fix}`);
  }
  const padded = best.header.cells.length > 1 && best.header.cells.slice(1).every((cell) => cell.startsWith(" "));
  const { cells } = (padded && sample(head, delimiter, line, true).find((row) => row.line === line)) || best.header;
  const exact = new Set(cells.map((cell) => cell.trim()));
  const columns = cells.map(unguarded).map((cell) => {
    const field = fieldFor(cell, fields);
    return field !== undefined && (field === cell.trim() || !exact.has(field)) ? field : cell.trim();
  });
  const twice = columns.find((name, at) => name !== "" && columns.indexOf(name) < at);
  if (twice !== undefined) throw fileError(label, line, `two columns are called ${quote(twice)}; rename one`);
  return { delimiter, headerLine: line, columns, padded, titled };
}
