// Rows from JSON Lines, and from JSON: a list of records, or records one after the other.

import { getNodeValue, type Node, type ParseError, parseTree, stripComments } from "jsonc-parser";
import { isObject } from "../../../contract/fields/rules.ts";
import { LIMITS } from "../../../contract/limits.ts";
import { wouldBeRounded } from "../../../contract/numbers.ts";
import { printable, quote, shorten } from "../../../contract/wording.ts";
import { fileError, type Input, lineBreaks, type Row } from "./input.ts";

/** Room for the largest record, indented and escaped. Beyond it, a bracket or a quote was left open. */
const ROW_CHARACTERS = 16 * LIMITS.record_bytes;
/** Where JSON.parse may change a number. It also matches in strings, so it only says when to look closely. */
const SUSPECT_NUMBER = /\d{16}|\d[eE]\+?\d{3}/;

/** Why a number, as written, cannot be kept. */
export function numberProblem(written: string): string | undefined {
  const value = Number(written);
  const rounded = wouldBeRounded(written);
  if (Number.isFinite(value) && !rounded) return undefined;
  return `holds ${shorten(written, 40)}, which is too large to keep exactly as a number; store it as a string`;
}

function numberProblems(node: Node, text: string, field: string): NonNullable<Row["problems"]> {
  const problem = node.type === "number" && numberProblem(text.slice(node.offset, node.offset + node.length));
  if (problem) return [{ field, constraint: "type", message: `Field '${printable(field)}' ${problem}` }];
  return (node.children ?? []).flatMap((child, at) => {
    if (node.type === "array") return numberProblems(child, text, `${field}[${at}]`);
    const [key, value] = child.children ?? [];
    return value ? numberProblems(value, text, field ? `${field}.${key?.value}` : key?.value) : [];
  });
}

function rowOf(text: string, line: number): Row {
  try {
    if (!SUSPECT_NUMBER.test(text)) return { line, data: JSON.parse(text) };
  } catch {
    // The lenient parser takes comments and trailing commas, and says where the rest goes wrong.
  }
  const errors: ParseError[] = [];
  const unreadable = (at: number, message: string): Row => ({
    line: line + lineBreaks(text.slice(0, at)),
    problems: [{ field: null, constraint: "json", message }],
  });
  try {
    const tree = parseTree(text, errors, { allowTrailingComma: true });
    const offset = errors[0]?.offset ?? 0;
    if (!tree || errors.length > 0) return unreadable(offset, notJson(text.slice(offset, offset + 20)));
    const problems = numberProblems(tree, text, "");
    return problems.length > 0 ? { line, problems } : { line, data: getNodeValue(tree) };
  } catch {
    return unreadable(0, "The row is nested too deeply; flatten it");
  }
}

function notJson(rest: string): string {
  if (rest.trim() === "") return "The JSON ends too early; close every quote and bracket";
  const fix = /^-?(?:NaN|Infinity|None)/.test(rest)
    ? "write null for a missing value"
    : "put keys and text in double quotes, with commas between values";
  return `Cannot read the JSON at ${quote(rest.split(/[\r\n]/)[0] ?? "")}; ${fix}`;
}

/** True if the text begins with a whole object on a line of its own. */
export function looksLikeLines(head: string): boolean {
  return /^\{.*\}\s*,?\s*$/s.test(
    stripComments(head)
      .trimStart()
      .split(/[\r\n]/, 1)[0] ?? "",
  );
}

/** Each line stands alone, so a broken one is a bad row like any other. */
export async function* jsonLines(input: Input, onBytes: (read: number) => void): AsyncGenerator<Row, void> {
  let [rest, line] = ["", 0];
  function* rows(lines: string[]): Generator<Row> {
    for (const written of lines) {
      line++;
      const text = written.trim().replace(/,$/, "");
      if (text !== "" && text !== "\x1a" && !/^(?:\/\/|#)/.test(text)) yield rowOf(text, line);
    }
  }
  for await (const piece of input.text(onBytes)) {
    // A CR at the end may be half of a CRLF.
    const lines = (rest + piece).split(/\r\n|\r(?!$)|\n/);
    rest = lines.pop() ?? "";
    yield* rows(lines);
    if (rest.length > ROW_CHARACTERS) throw tooLong(input, line + 1);
  }
  yield* rows([rest]);
}

function tooLong({ label }: Input, line: number): Error {
  return fileError(
    label,
    line,
    "the row that begins here is far larger than a record can be; give a list of records, with every bracket closed",
  );
}

/** A string, a comment, a bracket, a comma or a bare word. Each may be cut off by the end of the text. */
const TOKEN = /"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*(?:"|\\?$)?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|[[\]{},]|[^\s"[\]{},/]+|\//g;

/** Finds where each record begins and ends, so that only one at a time is parsed. */
class Splitter {
  #text = "";
  /** Where the search goes on, and the line on which `#text` begins. */
  #at = 0;
  #line = 1;
  #depth = 0;
  #start = 0;
  #inList = false;
  readonly #input: Input;

  constructor(input: Input) {
    this.#input = input;
  }

  *rows(piece: string, last: boolean): Generator<Row> {
    this.#text += piece;
    for (;;) {
      TOKEN.lastIndex = this.#at;
      const found = TOKEN.exec(this.#text);
      if (!found || (!last && TOKEN.lastIndex === this.#text.length)) break;
      const [token] = found;
      this.#at = TOKEN.lastIndex;
      if (/^\/[/*]/.test(token) || (this.#depth === 0 && this.#isBetweenRows(token, found.index))) continue;
      if (this.#depth === 0) this.#start = found.index;
      if (token === "{" || token === "[") this.#depth++;
      else if (token === "}" || token === "]") this.#depth--;
      if (this.#depth === 0) yield this.#cut();
    }
    if (this.#text.length > ROW_CHARACTERS) throw tooLong(this.#input, this.#lineAt(this.#start));
    if (last && (this.#depth > 0 || this.#inList)) {
      const problem = this.#depth > 0 ? "the record that begins here is never closed" : "the list is never closed";
      throw fileError(this.#input.label, this.#lineAt(this.#start), `${problem}; check whether the file was cut short`);
    }
  }

  #isBetweenRows(token: string, at: number): boolean {
    if (token === "{" || (token === "[" && this.#inList)) return false;
    if (token === (this.#inList ? "]" : "[")) this.#inList = !this.#inList;
    else if (this.#inList && /^(?:null|true|false|-?\d[\d.eE+-]*|".*")$/.test(token)) return false;
    else if (token !== "," && token !== "\x1a") {
      const fix = 'give a list of records, such as [{"name": "Ada"}]';
      throw fileError(this.#input.label, this.#lineAt(at), `cannot read ${quote(shorten(token, 40))}; ${fix}`);
    }
    return true;
  }

  #lineAt(offset: number): number {
    return this.#line + lineBreaks(this.#text.slice(0, offset));
  }

  #cut(): Row {
    const [text, line] = [this.#text.slice(this.#start, this.#at), this.#lineAt(this.#start)];
    [this.#text, this.#line] = [this.#text.slice(this.#at), line + lineBreaks(text)];
    [this.#at, this.#start] = [0, 0];
    return rowOf(text, line);
  }
}

export async function* jsonValues(input: Input, onBytes: (read: number) => void): AsyncGenerator<Row, void> {
  const splitter = new Splitter(input);
  for await (const piece of input.text(onBytes)) yield* splitter.rows(piece, false);
  yield* splitter.rows("", true);
}

/** The key under which a lone object holds what must be the real records, as in `{"data": [{…}, {…}]}`. */
export function wrapperKey(data: unknown): string | undefined {
  const lists = Object.entries(isObject(data) ? data : {}).filter(
    ([, value]) => Array.isArray(value) && value.length > 0 && value.every(isObject),
  );
  return lists.length === 1 ? lists[0]?.[0] : undefined;
}
