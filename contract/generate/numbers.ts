// The pattern for one field, from the texts that were seen in it. All of them have one shape.
import { escapePattern } from "../pattern/glob.ts";
import { MARK, numbersIn } from "./fields.ts";
import { allSame, charactersIn } from "./lists.ts";

export function fieldPattern(shape: string, texts: string[]): string {
  if (shape === MARK.uuid) return [8, 4, 4, 4, 12].map((length) => `${hexClass(texts)}{${length}}`).join("-");
  if (shape === MARK.hex) return hexClass(texts) + lengthOf(texts);
  if (shape === MARK.code) return codeClass(texts) + lengthOf(texts);
  if (shape.startsWith(MARK.letter))
    return `[A-Z]${fieldPattern(
      shape.slice(1),
      texts.map((text) => text.slice(1)),
    )}`;
  if (shape.includes(MARK.digit)) {
    return escapePattern(shape).replace(new RegExp(`${MARK.digit}+`, "g"), (run) => `\\d{${run.length}}`);
  }
  const [first = "", ...words] = shape.split(MARK.number);
  if (words.length === 0) return escapePattern(shape);
  if (allSame(texts) && digitsBelongToWord(texts[0] as string)) return escapePattern(texts[0] as string);
  const numbers = shape === MARK.number ? null : texts.map(numbersIn);
  const column = (at: number): string[] => numbers?.map((found) => found[at] as string) ?? texts;
  return escapePattern(first) + words.map((word, at) => numberPattern(column(at)) + escapePattern(word)).join("");
}

export function hexClass(texts: string[]): string {
  const has = (letters: RegExp): boolean => texts.some((text) => letters.test(text));
  return `[0-9${has(/[a-f]/) || !has(/[A-F]/) ? "a-f" : ""}${has(/[A-F]/) ? "A-F" : ""}]`;
}

function codeClass(texts: string[]): string {
  const alphabet = charactersIn(texts).join("");
  if (/[_-]/.test(alphabet)) return "[A-Za-z0-9_-]";
  if (!/\d/.test(alphabet)) return `[${alphabet}]`;
  return `[${/[A-Z]/.test(alphabet) ? "A-Z" : ""}${/[a-z]/.test(alphabet) ? "a-z" : ""}0-9]`;
}

function lengthOf(texts: string[]): string {
  return allSame(texts, ({ length }) => length) ? `{${texts[0]?.length}}` : "+";
}

/** For a text that never varies: CO2, h5 and 3D are words, but patient12, S1 and L001 are part of a count. */
function digitsBelongToWord(text: string): boolean {
  return (
    /^(?:\p{L}.*\p{L}|(?:\p{L}{1,2}|\p{L}+\p{Lu})[2-9]|\p{Lu}{2,}\d\d|\d\p{L})$/u.test(text) && !/(?<!\d)0\d/.test(text)
  );
}

function numberPattern(values: string[]): string {
  const lines = values.join("\n");
  const has = (part: RegExp): boolean => part.test(lines);
  const sign = has(/^\+/m) ? "[-+]?" : has(/^-/m) ? "-?" : "";
  const unsigned = sign ? values.map((value) => value.replace(/^[-+]/, "")) : values;
  if (has(/e/i)) return String.raw`${sign}\d+(?:\.\d+)?(?:${has(/E/) ? "[eE]" : "e"}[-+]?\d+)?`;
  return sign + (has(/\./) ? decimalPattern(unsigned) : wholePattern(unsigned));
}

/** 0.5 may be followed by 1, unless the writer is seen to keep its zeros, as in 1.0. */
function decimalPattern(values: string[]): string {
  const fractions = values.map((value) => value.split(".")[1] ?? "");
  // 2020.001 is a year and a day, and disk1.001 has a numeric extension.
  const counts = values.every((value) => /^[1-9]\d*\.\d{3}/.test(value)) && allSame(fractions, ({ length }) => length);
  if (counts && fractions.some((digits) => digits.startsWith("00"))) {
    return `${wholePattern(values.map((value) => value.split(".")[0] as string))}\\.${wholePattern(fractions)}`;
  }
  const kept = fractions.some((digits) => digits.endsWith("0")) || (values.length > 2 && allSame(fractions));
  return kept && !fractions.includes("") ? String.raw`\d+\.\d+` : String.raw`\d+(?:\.\d+)?`;
}

function wholePattern(values: string[]): string {
  const lines = values.join("\n");
  const widths = values.map(/[^\d\n]/.test(lines) ? (value) => [...value].length : ({ length }) => length);
  const width = widths.reduce((least, next) => Math.min(least, next));
  const even = allSame(widths);
  if (width > 1 && /^0/m.test(lines)) {
    return even && !isFillingUp(values, width) ? `\\d{${width}}` : `\\d{${width},}`;
  }
  // Years and timestamps keep their width. Round amounts, such as 1000 and 2000, grow.
  const stamps = width >= 8 || (width % 2 === 0 && values.every((value) => /^(?:18|19|20)\d\d/.test(value)));
  return even && stamps && !values.every((value) => value.endsWith("00")) ? `\\d{${width}}` : String.raw`\d+`;
}

/** Whether a count has used a third of its width, and so may well outgrow it. Minutes end at 59. */
function isFillingUp(values: string[], width: number): boolean {
  const highest = values.reduce((most, value) => Math.max(most, Number(value)), 0);
  return highest * 3 >= 10 ** width && highest !== 59 && new Set(values).size * 2 > highest;
}
