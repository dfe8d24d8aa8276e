// What a pattern's tokens tell without compiling it.
import { isRepeat, literalOf } from "./translate.ts";

const opensGroup = (token: string): boolean => token.startsWith("(") && !token.endsWith(")");

/**
 * Runs of plain text that every match holds. A whole match begins with the first, which may be empty.
 * They spare most names the pattern, and most patterns their compiling.
 */
export function requiredTexts(tokens: string[]): string[] {
  const texts = [""];
  let depth = 0;
  for (const [index, token] of tokens.entries()) {
    if (token === "^" && index === 0) continue;
    if (opensGroup(token)) depth++;
    else if (token === ")") depth--;
    // An alternative makes nothing certain, and a flag may make the letter case free.
    else if ((token === "|" && depth === 0) || token.startsWith("(?")) return [""];
    const literal = depth === 0 && !isRepeat(tokens[index + 1]) ? literalOf(token) : null;
    if (literal === null) texts.push("");
    else texts[texts.length - 1] += literal;
  }
  return texts.filter((text, index) => index === 0 || text !== "");
}

/** About how many tokens the pattern has once its counted repeats are written out. */
export function expandedSize(tokens: string[]): number {
  const outer: number[] = [];
  let size = 0;
  let last = 0;
  for (const token of tokens) {
    if (opensGroup(token)) {
      outer.push(size);
      [size, last] = [0, 0];
    } else if (token === ")") {
      last = size;
      size += outer.pop() ?? 0;
    } else if (isRepeat(token)) {
      // A count above 1000 is refused in other words.
      size += last * Math.min(1000, Math.max(1, ...(token.match(/\d+/g) ?? []).map(Number))) - last;
    } else {
      last = 1;
      size++;
    }
  }
  return outer.reduce((sum, part) => sum + part, size);
}
