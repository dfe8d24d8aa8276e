// The pattern for free text: the kinds of character that were seen, and little more.
import { Pattern } from "../pattern/pattern.ts";
import { allSame } from "./lists.ts";
import { hexClass } from "./numbers.ts";

/** Scripts without letter case. Those with case mix too often to be told apart. */
const SCRIPTS = ["Han", "Hiragana", "Katakana", "Hangul", "Arabic", "Hebrew", "Thai", "Devanagari"];
const PROSE_PUNCTUATION = " &'(),.-";
/** With more kinds of punctuation than this, the next name will bring another. */
const MOST_PUNCTUATION = 12;
/** From this many texts on, what they all have in common is taken for a rule. */
const ENOUGH = 8;

/** `roomy` is for folder names, where the contents are checked too. */
export function freeTextPattern(all: string[], roomy: boolean): string {
  const texts = [...new Set(all)].filter((text) => text !== "");
  const seen = new Set<string>();
  for (const text of texts) for (const char of text) seen.add(char);
  const chars = [...seen].sort();
  const code = codePattern(texts, chars);
  if (all.includes("")) return code ? `(?:${code})?` : `${classOf(chars, roomy)}*`;
  if (code) return code;
  const always = (edge: RegExp): boolean => texts.length >= ENOUGH && texts.every((text) => edge.test(text));
  const any = classOf(chars, roomy && texts.length < 20);
  if (always(/\d$/)) return `${any}*\\d`;
  return always(/^\d/) ? `\\d${any}*` : `${any}+`;
}

/** Codes have one length, and often a small alphabet. Words that have one length by chance are none. */
function codePattern(texts: string[], chars: string[]): string | null {
  const alphabet = chars.join("");
  if (!/^[\w-]+$/.test(alphabet)) return null;
  const length = allSame(texts, (text) => text.length) ? (texts[0] as string).length : 0;
  const repeat = length === 0 ? "+" : length === 1 ? "" : `{${length}}`;
  const few = /^[A-Za-z]{2,6}$/.test(alphabet) && texts.reduce((total, text) => total + text.length, 0) >= 24;
  if (few && length !== 1) return `[${alphabet}]${repeat}`;
  if (length === 0) return null;
  if (length > 1 && /^\d+(?:[a-f]+|[A-F]+)$/.test(alphabet) && texts.some((text) => /^\d.*\D/.test(text))) {
    return hexClass(texts) + repeat;
  }
  const scrambled = texts.filter((text) => /\d\D+\d|[a-z]\d+[a-z]/i.test(text)).length * 2 > texts.length;
  return texts.length >= ENOUGH || length === 1 || scrambled || /^[A-Z]+$/.test(alphabet)
    ? classOf(chars, false) + repeat
    : null;
}

function classOf(chars: string[], roomy: boolean): string {
  const has = (kind: RegExp): boolean => chars.some((char) => kind.test(char));
  const foreign = chars.filter((char) => char > "\x7f");
  const prose = has(/ /);
  const wide = wideClasses(foreign, prose);
  const cased = wide.includes("\\p{L}");
  const letters = cased ? "" : `${has(/[A-Z]/) ? "A-Z" : ""}${has(/[a-z]/) ? "a-z" : ""}`;
  const joined = roomy && (letters !== "" || cased);
  const digits = has(/\d/) || prose || joined ? "0-9" : "";
  // The gate's own engine is asked, since its Unicode tables may be older than this runtime's.
  const covered = wide.length > 0 && foreign.length > 0 ? new Pattern(`[${wide.join("")}]`) : null;
  const rest = chars.filter((char) => !/[A-Za-z\d]/.test(char) && !covered?.matches(char));
  const marks = new Set([...rest, ...(prose ? PROSE_PUNCTUATION : ""), ...(joined ? "_-" : "")]);
  if (marks.size > MOST_PUNCTUATION) return "[^/]";
  const dash = marks.delete("-") ? "-" : "";
  return `[${wide.join("")}${letters}${digits}${[...marks].sort().map(inClass).join("")}${dash}]`;
}

function wideClasses(foreign: string[], prose: boolean): string[] {
  const letters = foreign.filter((char) => /\p{L}/u.test(char));
  const tests = SCRIPTS.map((script) => ({ script, test: new RegExp(`\\p{Script=${script}}`, "u") }));
  const scripts = new Set(letters.map((char) => tests.find(({ test }) => test.test(char))?.script));
  const any = scripts.has(undefined) || (prose && scripts.size === 0);
  const classes = any ? ["L"] : SCRIPTS.filter((script) => scripts.has(script));
  if (foreign.some((char) => /\p{M}/u.test(char))) classes.push("M");
  if (foreign.some((char) => /\p{N}/u.test(char))) classes.push("N");
  if (foreign.filter((char) => /\p{P}/u.test(char)).length > 2) classes.push("P");
  return classes.map((name) => `\\p{${name}}`);
}

/** A mark is written by its number, or it would join the character before it. */
function inClass(char: string): string {
  if (/[\\\]^[]/.test(char)) return `\\${char}`;
  return /[\p{M}\p{C}]/u.test(char) ? `\\u{${char.codePointAt(0)?.toString(16)}}` : char;
}
