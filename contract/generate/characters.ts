// The pattern for free text: the kinds of character that were seen, and little more.
import { Pattern } from "../pattern/pattern.ts";
import { allSame, charactersIn } from "./lists.ts";
import { hexClass } from "./numbers.ts";

/** Scripts without letter case. Those with case mix too often to be told apart. */
const SCRIPTS = ["Han", "Hiragana", "Katakana", "Hangul", "Arabic", "Hebrew", "Thai", "Devanagari"].map((script) => ({
  script,
  test: new RegExp(`\\p{Script=${script}}`, "u"),
}));
const PROSE_PUNCTUATION = " &'(),.-";
/** With more kinds of punctuation than this, the next name will bring another. */
const MOST_PUNCTUATION = 12;
/** From this many texts on, what they all have in common is taken for a rule. */
const ENOUGH = 8;
/** From this many on, a kind of character that none has is taken to be wrong. */
const PLENTY = 20;

/** A folder's name may be freer, since its contents are checked too. A "plain" file has no extension. */
export type Kind = "folder" | "file" | "plain";

export function freeTextPattern(all: string[], kind: Kind): string {
  const texts = all.filter((text) => text !== "");

  const chars = charactersIn(texts);
  const code = codePattern(texts, chars);
  const any = classOf([...chars, ...foreseen(chars, texts.length, kind)], kind);
  if (all.includes("")) return code ? `(?:${code})?` : `${any}*`;
  if (code) return code;
  const always = (edge: RegExp): boolean => texts.length >= ENOUGH && texts.every((text) => edge.test(text));
  if (always(/\d$/)) return `${any}*\\d`;
  if (always(/^\d/)) return `\\d${any}*`;
  if (always(/^[a-z]/) && chars.some((char) => /[A-Z]/.test(char))) return `[a-z]${any}*`;
  return `${any}+`;
}

/** Characters that were not seen, but are likely in the next text. */
function foreseen(chars: string[], texts: number, kind: Kind): string {
  const has = (pattern: RegExp): boolean => chars.some((char) => pattern.test(char));
  if (has(/ /)) return `0${PROSE_PUNCTUATION}`;
  const [few, joined] = [texts < PLENTY, has(/[_-]/)];
  if (!has(/[A-Za-z]/)) return kind === "folder" && few && has(/\p{L}/u) ? "·" : "";
  if (kind === "folder") return joined ? "Aa0._-" : few ? "0_-" : "";
  if (few && !joined) return "0-";
  return joined ? "0" : "";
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
    ? classOf(chars, "plain") + repeat
    : null;
}

function classOf(chars: string[], kind: Kind): string {
  const has = (pattern: RegExp): boolean => chars.some((char) => pattern.test(char));
  const foreign = chars.filter((char) => char > "\x7f");
  const wide = wideClasses(foreign, has(/ /) && has(/[A-Za-z]/), kind);
  const letters = wide.includes("\\p{L}") ? "" : `${has(/[A-Z]/) ? "A-Z" : ""}${has(/[a-z]/) ? "a-z" : ""}`;
  // The gate's own engine is asked, since its Unicode tables may be older than this runtime's.
  const covered = foreign.length > 0 && wide.length > 0 ? new Pattern(`[${wide.join("")}]`) : null;
  const marks = new Set(chars.filter((char) => !/[A-Za-z\d]/.test(char) && !covered?.matches(char)));
  if (marks.size > MOST_PUNCTUATION) return "[^/]";
  const dash = marks.delete("-") ? "-" : "";
  const narrow = `${letters}${has(/\d/) ? "0-9" : ""}${[...marks].sort().map(inClass).join("")}${dash}`;
  return wide.length === 1 && narrow === "" ? (wide[0] as string) : `[${wide.join("")}${narrow}]`;
}

function wideClasses(foreign: string[], prose: boolean, kind: Kind): string[] {
  const has = (pattern: RegExp): boolean => foreign.some((char) => pattern.test(char));
  const letters = foreign.filter((char) => /\p{L}/u.test(char));
  const scripts = new Set(letters.map((char) => SCRIPTS.find(({ test }) => test.test(char))?.script));
  const named = SCRIPTS.map(({ script }) => script).filter((script) => scripts.has(script));
  const classes = scripts.has(undefined) || prose ? ["L"] : named;
  if (has(/\p{M}/u)) classes.push("M");
  if (has(/\p{N}/u)) classes.push("N");
  // Punctuation includes the slash, so without an extension after it the pattern would take folders.
  if (has(/\p{P}/u) && kind !== "plain") classes.push("P");
  return classes.map((name) => `\\p{${name}}`);
}

/** A mark is written by its number, or it would join the character before it. */
function inClass(char: string): string {
  if (/[\\\]^[]/.test(char)) return `\\${char}`;
  return /[\p{M}\p{C}]/u.test(char) ? `\\u{${char.codePointAt(0)?.toString(16)}}` : char;
}
