// People write patterns for Python; they run in RE2. What differs is rewritten, or refused by name.

/** The message ends a sentence that begins "the pattern …". */
export class PatternError extends Error {}

/**
 * The text that a translation is for. "ascii" compiles far faster and smaller than "unicode", and serves
 * most names. "marked" is for text that went through `withMarks`.
 */
export type Alphabet = "ascii" | "unicode" | "marked";

// Each list begins and ends with a class, so that a "-" beside it cannot make a range.
const WORD = String.raw`\p{L}_\p{M}\p{N}`;
// RE2 cannot subtract inside a class, so "not a word character" is spelled out.
const NOT_WORD = String.raw`\p{Pd}\p{Ps}\p{Pe}\p{Pi}\p{Pf}\p{Po}\x{203f}\x{2040}\x{2054}\x{fe33}\x{fe34}\x{fe4d}-\x{fe4f}\x{ff3f}\p{S}\p{Z}\p{C}`;
const SPACE = String.raw`\s\v\x1c-\x1f\x85\p{Z}`;
const NOT_SPACE = String.raw`\p{L}\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\p{M}\p{N}\p{P}\p{S}\p{Cf}\p{Co}`;
const IS_WORD = new RegExp(`[${WORD}]`, "u");

const ESCAPE = String.raw`\\(?:[pPxNu]\{[^}]*\}|[pP][A-Za-z]|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|0[0-7]{0,2}|[0-7]{3}|.)`;
const CLASS = String.raw`\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]\\])*\]`;
const GROUP = String.raw`\(\?(?:#[^)]*\)|P?<[\p{L}_][\p{L}\p{N}_]*>|<[=!]|P=|[=!>(]|[a-zA-Z-]*[:)])`;
const REPEAT = String.raw`(?:[*+?]|\{(?:\d+|\d*,\d*)\})[?+]?`;
const TOKEN = new RegExp([ESCAPE, CLASS, GROUP, REPEAT, "."].join("|"), "gsu");
const ESCAPES = new RegExp(ESCAPE, "gsu");
const IS_REPEAT = new RegExp(`^${REPEAT}$`);
const IS_ANCHOR = /^(?:[$^]|\\[AZzbB])$/;
const IS_FLAGS = /^\(\?[a-zA-Z-]*\)$/;

const LACKING: [RegExp, string][] = [
  [/^\(\?[=!]$/, "a lookahead"],
  [/^\(\?<[=!]$/, "a lookbehind"],
  [/^(?:\(\?P=|\\[1-9k])$/, "a backreference"],
  [/^\(\?>$/, "an atomic group"],
  [/^\(\?\($/, "a conditional"],
  [/^(?:[*+?]|\{[\d,]+\})\+$/, "a possessive repeat"],
  [/^\(\?[a-zA-Z-]*[xaL][a-zA-Z-]*[:)]$/, "the flag x, a or L"],
  [/^\\N/, "a character by its name"],
  [/^\\[QEC]$/, "an escape that Python does not have"],
];

/** A pattern's escapes, classes, group openers, repeats and single characters. */
export function tokenize(pattern: string): string[] {
  return (pattern.match(TOKEN) ?? []).filter((token) => !token.startsWith("(?#"));
}

export function isRepeat(token: string | undefined): boolean {
  return token !== undefined && IS_REPEAT.test(token);
}

/** The one character that a token stands for, if it is a plain one. */
export function literalOf(token: string): string | null {
  if (/^\\[^A-Za-z0-9]$/u.test(token)) return token.slice(1);
  return /^[^\\.^$*+?()[|]$/u.test(token) ? token : null;
}

export function hasBoundary(tokens: string[]): boolean {
  return tokens.includes("\\b") || tokens.includes("\\B");
}

/** RE2's `\b` knows only ASCII, so each character is put between two ASCII marks of its own kind. */
export function withMarks(text: string): string {
  return text.replace(/[^\n]/gu, (char) => (IS_WORD.test(char) ? `w${char}w` : `-${char}-`)).replace(/\n/g, "\n\n\n");
}

export function translate(pattern: string, alphabet: Alphabet = "unicode"): string {
  const tokens = tokenize(pattern);
  const start = tokens.findIndex((token) => token !== "^" && !IS_FLAGS.test(token));
  const translated = tokens.map((token, at) => {
    const problem = tokenProblem(token, tokens[at - 1], start !== -1 && at > start);
    if (problem) throw new PatternError(problem);
    const text = translateToken(token, alphabet);
    const takesCharacter = !/^[()|]/.test(token) && !isRepeat(token) && !IS_ANCHOR.test(token);
    return alphabet === "marked" && takesCharacter ? `(?:(?s:.)${text}(?s:.))` : text;
  });
  return translated.join("");
}

/** What RE2 lacks, and what it would accept with another meaning than Python's. */
function tokenProblem(token: string, previous: string | undefined, afterStart: boolean): string | null {
  const literally = "put a backslash before a character that is meant literally";
  if (/^\[\^?\]?$/.test(token)) return `is not a regular expression (missing closing ]); ${literally}`;
  if (isRepeat(token) && (previous === undefined || IS_ANCHOR.test(previous) || IS_FLAGS.test(previous))) {
    return `is not a regular expression (nothing to repeat before ${token}); write ".*" for any text`;
  }
  if (token === "(?)") return `is not a regular expression (no flag in (?)); ${literally}`;
  if (token.length === 1) return null;
  const lacking = LACKING.find(([form]) => form.test(token));
  if (lacking) return `uses ${lacking[1]}, ${token}, which cannot run here (RE2); write it without one`;
  if (afterStart && IS_FLAGS.test(token)) return `has the flag ${token} in its middle; move it to the start`;
  const posix = token.startsWith("[") && /\[:\^?[a-z]+:\]/.exec(token.slice(1).replace(ESCAPES, "_"));
  return posix ? `uses a POSIX class, ${posix[0]}, which Python does not have; write a range, such as a-z` : null;
}

function translateToken(token: string, alphabet: Alphabet): string {
  if (token.length === 1) return token === "{" ? "\\{" : token;
  if (/^\(\?P?</.test(token)) return "(?:";
  if (token.startsWith("(?")) return token.replace("u", "").replace("(?)", "");
  // RE2 reads {,3} and {03} as plain text.
  if (token.startsWith("{")) return token.replace("{,", "{0,").replace(/\b0+(?=\d)/g, "");
  if (token.startsWith("[")) return token.replace(ESCAPES, (inner) => translateEscape(inner, true, alphabet));
  return token.startsWith("\\") ? translateEscape(token, false, alphabet) : token;
}

function translateEscape(token: string, inClass: boolean, alphabet: Alphabet): string {
  if (alphabet === "ascii" && /^\\[wWdD]$/.test(token)) return token;
  const set = (members: string): string => (inClass ? members : `[${members}]`);
  switch (token) {
    case "\\d":
      return "\\p{Nd}";
    case "\\D":
      return "\\P{Nd}";
    case "\\w":
      return set(WORD);
    case "\\W":
      return set(inClass ? NOT_WORD : `^${WORD}`);
    case "\\s":
      return set(SPACE);
    case "\\S":
      return set(inClass ? NOT_SPACE : `^${SPACE}`);
    case "\\Z":
      return "\\z";
  }
  if (/^\\[uU]./.test(token)) return `\\x{${token.slice(2).replace(/[{}]/g, "")}}`;
  // JavaScript's long form of a script, \p{Script=Han}, is \p{Han} in RE2.
  if (/^\\[pP]\{/.test(token)) return token.replace(/(?:Script|sc|General_Category|gc)=/, "");
  return /^\\[^ -~]/.test(token) ? token.slice(1) : token;
}
