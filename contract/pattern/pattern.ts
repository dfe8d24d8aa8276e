import { RE2JS, RE2JSSyntaxException } from "re2js";
import { isAscii } from "../encoding.ts";
import { expandedSize, requiredTexts } from "./shape.ts";
import { type Alphabet, hasBoundary, PatternError, tokenize, translate, withMarks } from "./translate.ts";

/** The most instructions in one compiled pattern. A match costs at most this for each character. */
const MAX_PROGRAM = 20_000;
/** A compiled pattern takes tens of kilobytes, so only this weight of them is kept, oldest out first. */
const CACHE_WEIGHT = 100_000;
const BASE_WEIGHT = 100;
/** A class such as "any letter" holds hundreds of ranges, and weighs as much as this many instructions. */
const WIDE_CLASS_WEIGHT = 100;
const COMPILE_WORK = 1000;

interface Compiled {
  /** Null once the cache has dropped it. */
  program: RE2JS | null;
  weight: number;
}

const cache = new Map<string, Compiled>();
let cachedWeight = 0;
let work = 0;

/** Grows by about 1 for each microsecond of matching. Workers have no clock to budget by. */
export function patternWork(): number {
  return work;
}

function compiled(expression: string): Compiled {
  const known = cache.get(expression);
  if (known) return known;
  const program = RE2JS.compile(expression);
  const weight = BASE_WEIGHT + program.programSize() + WIDE_CLASS_WEIGHT * (expression.split("\\p{L").length - 1);
  cachedWeight += weight;
  for (const [oldExpression, old] of cache) {
    if (cachedWeight <= CACHE_WEIGHT) break;
    cache.delete(oldExpression);
    cachedWeight -= old.weight;
    old.program = null;
  }
  const entry = { program, weight };
  cache.set(expression, entry);
  work += COMPILE_WORK + weight;
  return entry;
}

/** The size is estimated first, since compiling a huge pattern would itself exhaust a Worker's memory. */
function isTooLarge(source: string): boolean {
  const wideClasses = source.match(/\\[wWSpP]/g)?.length ?? 0;
  if (expandedSize(tokenize(source)) > MAX_PROGRAM || wideClasses * WIDE_CLASS_WEIGHT > MAX_PROGRAM) return true;
  return (compiled(translate(source, "ascii")).program as RE2JS).programSize() > MAX_PROGRAM;
}

function syntaxProblem(error: RE2JSSyntaxException): string {
  const where = error.input && error.input.length < 20 ? ` at ${error.input}` : "";
  if (error.error.includes("too deeply")) return "nests too deeply; use fewer groups";
  const fix = error.error.includes("repeat count")
    ? "a count goes up to 1000, smallest first"
    : "put a backslash before a character that is meant literally";
  return `is not a regular expression (${error.error}${where}); ${fix}`;
}

/**
 * A user's regular expression, read as Python reads it and run in linear time.
 *
 * Text that is not ASCII goes through `matcher`, which builds no automaton: with Unicode classes one grows
 * to hundreds of kilobytes for each pattern.
 */
export class Pattern {
  readonly source: string;
  /** What every whole match begins with. */
  readonly prefix: string;
  readonly #required: string[];
  /** How text that is not ASCII is read. */
  readonly #wide: Alphabet;
  readonly #compiled: Partial<Record<Alphabet, Compiled>> = {};

  constructor(source: string) {
    this.source = source.normalize("NFC");
    const tokens = tokenize(this.source);
    const [prefix = "", ...required] = requiredTexts(tokens);
    this.prefix = prefix;
    this.#required = required;
    this.#wide = hasBoundary(tokens) ? "marked" : "unicode";
  }

  /** Why the pattern cannot run, as the end of a sentence that begins "the pattern". */
  static problem(source: string): string | null {
    try {
      const tooLarge = isTooLarge(source.normalize("NFC"));
      return tooLarge ? "is too large once its repeats are written out; use + or * for long repeats" : null;
    } catch (error) {
      if (error instanceof PatternError) return error.message;
      if (error instanceof RE2JSSyntaxException) return syntaxProblem(error);
      throw error;
    }
  }

  matches(whole: string): boolean {
    work += 0.05;
    if (!whole.startsWith(this.prefix)) return false;
    for (const text of this.#required) if (!whole.includes(text)) return false;
    const alphabet = isAscii(whole) ? "ascii" : this.#wide;
    const input = alphabet === "marked" ? withMarks(whole) : whole;
    const program = this.#program(alphabet, input);
    return alphabet === "ascii" ? program.testExact(input) : program.matcher(input).matches();
  }

  foundIn(text: string): boolean {
    const alphabet = isAscii(text) ? "ascii" : this.#wide;
    if (alphabet === "ascii") return this.#program(alphabet, text).test(text);
    if (alphabet === "unicode") return this.#program(alphabet, text).matcher(text).find();
    // A search may only begin at the first mark of a character.
    const program = compiled(`^(?s:...)*?(?:${translate(this.source, alphabet)})`).program as RE2JS;
    return charged(program, text).matcher(withMarks(text)).find();
  }

  #program(alphabet: Alphabet, text: string): RE2JS {
    if (!this.#compiled[alphabet]?.program) this.#compiled[alphabet] = compiled(translate(this.source, alphabet));
    return charged(this.#compiled[alphabet].program as RE2JS, text);
  }
}

function charged(program: RE2JS, text: string): RE2JS {
  work += 1 + (text.length * program.programSize()) / 500;
  return program;
}
