// One line of search, as words and comparisons: `output reynolds >= 1e5 solver="pimple foam"`.

const QUOTED = `"[^"]*"`;
const FIELD = String.raw`(?:${QUOTED}|[^\s"<>=~!]+?)`;
const VALUE = String.raw`(?:${QUOTED}|'[^']*'|\[[^\]]*\]|\S*)`;
const TERM = new RegExp(String.raw`(${FIELD}\s*(?:[!<>=^$]=|[=<>~])\s*${VALUE})|${QUOTED}|\S+`, "g");

export function splitSearch(text: string): { words: string; comparisons: string[] } {
  const terms = [...text.matchAll(TERM)];
  const comparisons = terms.flatMap(([, comparison]) => comparison ?? []);
  const words = terms
    .filter(([term, comparison]) => !comparison && !(comparisons.length > 0 && /^(?:and|&&)$/i.test(term)))
    .map(([term]) => term.replace(/^"(.*)"$/s, "$1"));
  return { words: words.join(" "), comparisons };
}

/** Plain words may stand anywhere in a name. A wildcard is taken as it is. */
export function wildcardFor(words: string): string | undefined {
  if (words === "") return undefined;
  return /[*?]/.test(words) ? words : `*${words.replaceAll("[", "[[]").replace(/\/$/, "")}*`;
}
