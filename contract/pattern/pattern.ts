import { RE2JS, RE2JSSyntaxException } from "re2js";
import { isRepeat, literalOf, PatternError, tokenize, translate } from "./translate.ts";

/** The most instructions in one compiled pattern. A match costs at most this for each character. */
const MAX_PROGRAM = 20_000;
/** A compiled pattern takes tens of kilobytes, so only this weight of them is kept, oldest out first. */
const CACHE_WEIGHT = 50_000;
const BASE_WEIGHT = 100;
const COMPILE_WORK = 1000;

const cache = new Map<string, RE2JS>();
let cachedWeight = 0;
let work = 0;

/** Grows by about 1 for each microsecond of matching. Workers have no clock to budget by. */
export function patternWork(): number {
  return work;
}

function compiled(source: string): RE2JS {
  const known = cache.get(source);
  if (known) return known;
  const program = compile(source);
  cachedWeight += BASE_WEIGHT + program.programSize();
  for (const [oldSource, old] of cache) {
    if (cachedWeight <= CACHE_WEIGHT) break;
    cache.delete(oldSource);
    cachedWeight -= BASE_WEIGHT + old.programSize();
  }
  cache.set(source, program);
  work += COMPILE_WORK + program.programSize();
  return program;
}

function compile(source: string): RE2JS {
  try {
    const program = RE2JS.compile(translate(source));
    if (program.programSize() <= MAX_PROGRAM) return program;
  } catch (error) {
    if (!(error instanceof RE2JSSyntaxException)) throw error;
    const where = error.input && error.input.length < 20 ? ` at ${error.input}` : "";
    const fix = error.error.includes("repeat count")
      ? "a count goes up to 1000, smallest first"
      : "put a backslash before a character that is meant literally";
    throw new PatternError(`is not a regular expression (${error.error}${where}); ${fix}`);
  }
  throw new PatternError("is too large once its repeats are written out; use + or * for long repeats");
}

/** What every whole match begins with. It spares most names the pattern, and most patterns their compiling. */
function literalPrefix(source: string): string {
  const tokens = tokenize(source);
  let depth = 0;
  for (const token of tokens) {
    if (token.startsWith("(") && !token.endsWith(")")) depth++;
    else if (token === ")") depth--;
    else if (token === "|" && depth === 0) return "";
  }
  let prefix = "";
  for (let index = tokens[0] === "^" ? 1 : 0; index < tokens.length; index++) {
    const literal = literalOf(tokens[index] ?? "");
    const next = tokens[index + 1];
    if (literal === null || isRepeat(next) || next?.startsWith("(?")) break;
    prefix += literal;
  }
  return prefix;
}

/** A user's regular expression, read as Python reads it and run in linear time. */
export class Pattern {
  readonly source: string;
  readonly #prefix: string;

  constructor(source: string) {
    this.source = source.normalize("NFC");
    this.#prefix = literalPrefix(this.source);
  }

  /** Why the pattern cannot run, as the end of a sentence that begins "the pattern". */
  static problem(source: string): string | null {
    try {
      compiled(source.normalize("NFC"));
      return null;
    } catch (error) {
      if (error instanceof PatternError) return error.message;
      throw error;
    }
  }

  matches(whole: string): boolean {
    work += 0.05;
    return whole.startsWith(this.#prefix) && this.#program(whole).testExact(whole);
  }

  foundIn(text: string): boolean {
    return this.#program(text).test(text);
  }

  #program(text: string): RE2JS {
    const program = compiled(this.source);
    work += 1 + (text.length * program.programSize()) / 500;
    return program;
  }
}
