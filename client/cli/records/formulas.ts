// A spreadsheet runs a cell that begins with = + - or @. An apostrophe before it keeps it text, and import takes
// that off again. Text that already has such apostrophes gets one more, so that it too comes back as it was.

const RUNS = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

export function guarded(text: string): string {
  return RUNS.test(text) ? `'${text}` : text;
}

export function unguarded(cell: string): string {
  return cell.startsWith("'") && RUNS.test(cell) ? cell.slice(1) : cell;
}
