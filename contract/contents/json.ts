// Reads a checked file: JSON as people's programs write it, which includes Python's NaN and Infinity.
import { printParseErrorCode, visit } from "jsonc-parser";
import { toHex } from "../encoding.ts";
import { messageOf } from "../errors.ts";
import { isObject, type JsonObject } from "../fields/rules.ts";
import { LIMITS } from "../limits.ts";
import { decodeText } from "../text.ts";
import { printable, shorten } from "../wording.ts";

/** A string, which is passed over; or a number that JSON.parse refuses or would round. */
const ODD_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|(?<![\w.+-])(NaN|-?Infinity|-?[1-9]\d{15,})(?![\w.]|\s*:)/g;
const LONG_INTEGER = /(?<![\d.])\d{16}/;

const FIXES: Record<string, string> = {
  InvalidCommentToken: "JSON has no comments, so take it out",
  PropertyNameExpected: "put each key in double quotes, and no comma after the last",
  ValueExpected: "give a value, and no comma after the last",
  CommaExpected: "put a comma before it",
  ColonExpected: "put a colon after the key",
  CloseBraceExpected: "add the missing }",
  CloseBracketExpected: "add the missing ]",
  EndOfFileExpected: "keep just one JSON object in the file",
  InvalidEscapeCharacter: "double every backslash",
  UnexpectedEndOfString: "close the text with a double quote",
};
const ANY_FIX = "write JSON, with text in double quotes and true, false and null in lower case";

export const TOO_DEEP = Symbol("too deep");

export interface Unreadable {
  /** Ends a sentence that begins with the file's path. */
  problem: string;
  line?: number;
}

export class JsonFile {
  readonly #root: JsonObject;
  /** Begins the strings that stand in for odd numbers. It is random, so that no file can hold it. */
  readonly #mark: string | undefined;

  constructor(root: JsonObject, mark?: string) {
    this.#root = root;
    this.#mark = mark;
  }

  get names(): string[] {
    return Object.keys(this.#root);
  }

  /**
   * A top-level field's value, or TOO_DEEP. An integer beyond 2^53 comes as the nearest number, or with `exact` as
   * its digits.
   */
  get(name: string, exact = false): unknown {
    let tooDeep = false;
    const read = (value: unknown, depth: number): unknown => {
      if (typeof value === "string") return this.#number(value, exact) ?? value;
      if (typeof value !== "object" || value === null) return value;
      tooDeep ||= depth >= LIMITS.json_depth;
      if (tooDeep) return null;
      if (Array.isArray(value)) return value.map((inner) => read(inner, depth + 1));
      return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, read(inner, depth + 1)]));
    };
    const value = Object.hasOwn(this.#root, name) ? read(this.#root[name], 1) : undefined;
    return tooDeep ? TOO_DEEP : value;
  }

  #number(text: string, exact: boolean): number | string | undefined {
    if (!this.#mark || !text.startsWith(this.#mark)) return undefined;
    const written = text.slice(this.#mark.length);
    return exact && /\d$/.test(written) && !Number.isSafeInteger(Number(written)) ? written : Number(written);
  }
}

export function readJsonFile(bytes: Uint8Array): JsonFile | Unreadable {
  let text: string;
  try {
    text = decodeText(bytes, "");
  } catch (error) {
    return { problem: messageOf(error).trim().replace(/\.$/, "") };
  }
  if (text.trim() === "") return { problem: "is empty; it must hold a JSON object" };
  let root = LONG_INTEGER.test(text) ? undefined : parsed(text);
  let mark: string | undefined;
  if (root === undefined) {
    mark = toHex(crypto.getRandomValues(new Uint8Array(12)));
    root = parsed(text.replace(ODD_NUMBER, (found, number) => (number ? `"${mark}${number}"` : found)));
  }
  if (root === undefined) return firstError(text.replace(ODD_NUMBER, (found, number) => (number ? "0" : found)));
  return isObject(root) ? new JsonFile(root, mark) : { problem: "is not a JSON object; put its fields in { }" };
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** JSON.parse does not always say where, and its words differ between runtimes. */
function firstError(text: string): Unreadable {
  let first: Unreadable = { problem: `is not JSON; ${ANY_FIX}` };
  const onError = (code: number, offset: number, length: number, lineIndex: number): never => {
    const found = printable(shorten(text.slice(offset, offset + length), 40));
    const [line, fix] = [lineIndex + 1, FIXES[printParseErrorCode(code)] ?? ANY_FIX];
    first = { problem: `${found ? `has ${found}` : "ends too early"} on line ${line}; ${fix}`, line };
    throw first;
  };
  try {
    visit(text, { onError }, { disallowComments: true });
  } catch {
    // Thrown above, since one error is enough; or else the text nests too deeply to say where.
  }
  return first;
}
