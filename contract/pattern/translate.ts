// People write patterns for Python; they run in RE2. What differs is rewritten, or refused by name.

/** The message ends a sentence that begins "the pattern …". */
export class PatternError extends Error {}

const WORD = String.raw`\p{L}\p{M}\p{N}_`;
// RE2 cannot subtract inside a class, so "not a word character" is spelled out.
const NOT_WORD = String.raw`\p{Pd}\p{Ps}\p{Pe}\p{Pi}\p{Pf}\p{Po}\p{S}\p{Z}\p{C}\x{203f}\x{2040}\x{2054}\x{fe33}\x{fe34}\x{fe4d}-\x{fe4f}\x{ff3f}`;
const SPACE = String.raw`\s\v\x1c-\x1f\x85\p{Z}`;
const NOT_SPACE = String.raw`\p{L}\p{M}\p{N}\p{P}\p{S}\p{Cf}\p{Co}`;

const ESCAPE = String.raw`\\(?:[pPxNu]\{[^}]*\}|[pP][A-Za-z]|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|0[0-7]{0,2}|[0-7]{3}|.)`;
const CLASS = String.raw`\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]\\])*\]`;
const GROUP = String.raw`\(\?(?:#[^)]*\)|P?<[A-Za-z_]\w*>|<[=!]|P=|[=!>(]|[a-zA-Z-]*[:)])`;
const REPEAT = String.raw`(?:[*+?]|\{(?:\d+|\d*,\d*)\})[?+]?`;
const TOKEN = new RegExp([ESCAPE, CLASS, GROUP, REPEAT, "."].join("|"), "gsu");
const ESCAPES = new RegExp(ESCAPE, "gsu");
const IS_REPEAT = new RegExp(`^${REPEAT}$`);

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
  return pattern.match(TOKEN) ?? [];
}

export function isRepeat(token: string | undefined): boolean {
  return token !== undefined && IS_REPEAT.test(token);
}

/** The one character that a token stands for, if it is a plain one. */
export function literalOf(token: string): string | null {
  if (/^\\[^A-Za-z0-9]$/u.test(token)) return token.slice(1);
  return /^[^\\.^$*+?()[|]$/u.test(token) ? token : null;
}

export function translate(pattern: string): string {
  return tokenize(pattern).map(translateToken).join("");
}

function translateToken(token: string): string {
  if (token.length === 1) return token;
  const lacking = LACKING.find(([form]) => form.test(token));
  if (lacking) {
    throw new PatternError(`uses ${lacking[1]}, ${token}, which cannot run here (RE2); write it without one`);
  }
  if (token.startsWith("(?#")) return "(?:)";
  if (/^\(\?[a-z-]*[:)]$/.test(token)) return token.replace("u", "").replace("(?)", "");
  if (token.startsWith("{,")) return `{0${token.slice(1)}`;
  if (token.startsWith("[")) return token.replace(ESCAPES, (inner) => translateEscape(inner, true));
  return token.startsWith("\\") ? translateEscape(token, false) : token;
}

function translateEscape(token: string, inClass: boolean): string {
  const set = (members: string): string => (inClass ? members : `[${members}]`);
  switch (token) {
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
