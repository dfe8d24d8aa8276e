import { parse } from "csv-parse/browser/esm/sync";

const MOST_ROWS = 200;
const MOST_COLUMNS = 60;
const DELIMITERS = ["\t", ";", "|", ","];

function rowsOf(text: string, delimiter: string, to: number): string[][] {
  const lenient = { relax_column_count: true, relax_quotes: true, skip_records_with_error: true };
  return parse(text, { delimiter, to, skip_empty_lines: true, ...lenient });
}

/** How many of the first rows this delimiter cuts into the same number of cells. */
function agreement(text: string, delimiter: string): number {
  const split = rowsOf(text, delimiter, 20).filter((row) => row.length > 1);
  return Math.max(0, ...[...Map.groupBy(split, (row) => row.length).values()].map((rows) => rows.length));
}

/** The first rows of a CSV file, or null if it has none. `cut` says that `text` ends in the middle of the file. */
export function sheetOf(text: string, cut: boolean): { rows: string[][]; cut: boolean } | null {
  const [hint = "", named] = /^sep=(.)\n/.exec(text) ?? [];
  const whole = text.slice(hint.length, cut ? text.lastIndexOf("\n") + 1 : undefined);
  const scores = DELIMITERS.map((delimiter) => agreement(whole, delimiter));
  const rows = rowsOf(whole, named ?? DELIMITERS[scores.indexOf(Math.max(...scores))] ?? ",", MOST_ROWS + 1);
  if (rows.length === 0) return null;
  const shown = rows.slice(0, MOST_ROWS).map((row) => row.slice(0, MOST_COLUMNS));
  return { rows: shown, cut: cut || rows.length > MOST_ROWS || rows.some((row) => row.length > MOST_COLUMNS) };
}
