// Guesses what was meant by a name that no rule takes. A hint never changes the verdict.
import { nearest } from "../nearest.ts";
import { isFolder, twinOf, withoutSlash } from "../paths.ts";
import { patternForGlob } from "../pattern/glob.ts";
import { Pattern } from "../pattern/pattern.ts";
import { literalOf, tokenize } from "../pattern/translate.ts";
import { counted, shorten } from "../wording.ts";
import { type Level, patternTakes, type Rule, rulesFor } from "./rules.ts";

/** In a very wide level, only this many patterns are tried for a hint. */
const PATTERNS_TRIED = 50;

export interface Hint {
  text: string;
  /** The rule that the name nearly met. */
  rule?: Rule;
}

/** `outer` is the level of the folder above, if there is one. */
export function hintFor(name: string, level: Level, outer: Level | undefined, atTop: boolean): Hint {
  const narrow = (wide: Level): Level => ({
    ...wide,
    patterns: wide.patterns.slice(0, PATTERNS_TRIED),
    prefixes: null,
  });
  const here = narrow(level);
  return (
    wrongKind(name, here) ??
    miswrittenRule(name, here) ??
    mendedName(name, here) ??
    tooManyDigits(name, here) ??
    wrongDepth(name, here.rules.slice(0, PATTERNS_TRIED), narrow, atTop) ??
    (outer && takesExactly(narrow(outer), name) ? { text: "it belongs one folder up" } : allowedNames(level))
  );
}

/** A catch-all says nothing about where a name belongs. */
function takesExactly(level: Level, name: string): boolean {
  return rulesFor(level, name).some((rule) => !patternTakes(rule, isFolder(name) ? "§ ~/" : "§ ~"));
}

/** A hint must not lead to a name that `max_occurrence: 0` forbids. */
function allowingRule(level: Level, name: string): Rule | undefined {
  const rules = rulesFor(level, name);
  return rules.every((rule) => rule.max > 0) ? rules[0] : undefined;
}

function wrongKind(name: string, level: Level): Hint | null {
  const rule = allowingRule(level, twinOf(name));
  if (!rule) return null;
  if (!isFolder(name)) return { rule, text: "the schema expects a folder of this name, not a file" };
  const fix = `to allow a folder, end ${shorten(rule.label)} with / or give it children`;
  return { rule, text: `the schema expects a file of this name; ${fix}` };
}

function mendedName(name: string, level: Level): Hint | null {
  const slash = isFolder(name) ? "/" : "";
  for (const [mended, why] of mendings(withoutSlash(name), level)) {
    const rule = mended === "" ? undefined : allowingRule(level, mended + slash);
    if (rule) return { rule, text: `${why}did you mean ${mended}${slash}?` };
  }
  const namesakes = [...level.byName.keys()].filter((other) => isFolder(other) === isFolder(name));
  const meant = nearest(name, namesakes);
  const rule = meant === undefined ? undefined : allowingRule(level, meant);
  if (meant === undefined || !rule) return null;
  const why = meant.toLowerCase() === name.toLowerCase() ? "the letter case differs: " : "";
  return { rule, text: `${why}did you mean ${meant}?` };
}

function tooManyDigits(name: string, level: Level): Hint | null {
  for (const { 0: digits, index } of [...name.matchAll(/\d+/g)].slice(-8)) {
    for (let width = Math.min(digits.length - 1, 16); width > 0; width--) {
      const rule = allowingRule(level, name.slice(0, index + width) + name.slice(index + digits.length));
      if (rule?.pattern) return { rule, text: `expected ${counted(width, "digit")}, not ${digits.length}` };
    }
  }
  return null;
}

/** Likely corrections of a name, each with the start of its hint. */
function* mendings(name: string, level: Level): Generator<[string, string]> {
  const at = (found: RegExpExecArray, text: string): string =>
    name.slice(0, found.index) + text + name.slice(found.index + found[0].length);
  const parts = (form: RegExp): RegExpExecArray[] => [...name.matchAll(form)].slice(-8);
  yield [name.trim(), "the name begins or ends with a space: "];
  for (const digits of parts(/\d+/g)) {
    const bare = digits[0].replace(/^0+(?=\d)/, "");
    for (let width = bare.length; width <= 12; width++) {
      yield [at(digits, bare.padStart(width, "0")), `expected ${counted(width, "digit")}: `];
    }
  }
  const known = level.patterns.flatMap((rule) => wordsIn(rule.label));
  for (const word of parts(/\p{L}+/gu)) {
    for (const cased of [word[0].toLowerCase(), word[0].toUpperCase()]) {
      yield [at(word, cased), "the letter case differs: "];
    }
    const meant = nearest(word[0], known);
    if (meant)
      yield [at(word, meant), meant.toLowerCase() === word[0].toLowerCase() ? "the letter case differs: " : ""];
  }
  yield [name.toLowerCase(), "the letter case differs: "];
  for (const separator of parts(/[-_ .]/g)) {
    for (const other of ["_", "-", ".", ""]) yield [at(separator, other), "the separator differs: "];
  }
  for (const extra of parts(/\.[^.]+$|~$| ?\(\d+\)|[-_ ]+\p{L}+(?=\.|$)/gu)) {
    yield [at(extra, ""), `"${extra[0]}" is extra: `];
  }
}

function wordsIn(pattern: string): string[] {
  const plain = tokenize(pattern).map((token) => literalOf(token) ?? " ");
  return plain.join("").match(/\p{L}+/gu) ?? [];
}

/** The name is as its owner intended, and the schema is what went wrong. */
function miswrittenRule(name: string, level: Level): Hint | null {
  const takes = (rule: Rule, source: string): boolean =>
    source !== rule.pattern?.source && !Pattern.problem(source) && patternTakes(rule, name, new Pattern(source));
  for (const rule of level.rules.slice(0, PATTERNS_TRIED)) {
    const { label, pattern } = rule;
    if (label.length > 200) continue;
    const restored = pattern && withBackslashes(label).find((source) => takes(rule, source));
    if (restored) {
      const fix = `in JavaScript write it as a RegExp, /${withoutSlash(restored)}/, or double each backslash`;
      return { rule, text: `the pattern ${label} has lost a backslash; ${fix}` };
    }
    if (/[*?]/.test(label) && takes(rule, patternForGlob(label))) {
      return { rule, text: `${label} is a shell wildcard; write "pattern": ${JSON.stringify(patternForGlob(label))}` };
    }
    if (!pattern && /[\\[(+*]/.test(label) && takes(rule, label)) {
      return { rule, text: `${label} is given as a "name", which is taken literally; make it a "pattern"` };
    }
  }
  return null;
}

/** What a pattern may have been before a JavaScript string dropped its backslashes. */
function withBackslashes(pattern: string): string[] {
  const repeated = pattern.replace(/(?<!\\)[dws](?=[+*{])/g, "\\$&");
  const lone = repeated.replace(/(?<![\\A-Za-z])[dws]+(?![A-Za-z])/g, (run) => run.replace(/./g, "\\$&"));
  return [repeated, lone];
}

function wrongDepth(name: string, rules: Rule[], narrow: (level: Level) => Level, atTop: boolean): Hint | null {
  const home = rules.find((rule) => rule.children && takesExactly(narrow(rule.children), name));
  if (!home) return null;
  const fix = atTop ? "; if this folder is one of those, give its parent folder instead" : "";
  return { text: `it belongs inside ${shorten(home.label)}${fix}` };
}

function allowedNames(level: Level): Hint {
  const labels = level.rules.filter((rule) => rule.max > 0).map((rule) => shorten(rule.label, 60));
  if (labels.length === 0) return { text: "this folder must be empty" };
  const more = labels.length > 6 ? ` and ${labels.length - 6} more` : "";
  return { text: `allowed here: ${labels.slice(0, 6).join(", ")}${more}` };
}
