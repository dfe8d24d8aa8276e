// What a word is, for search. Stored entries depend on this: a change needs the indexes of words to be built again.
import { valueAt } from "../../contract/fields/names.ts";
import type { JsonObject } from "../../contract/fields/rules.ts";

const WORD_LENGTH = 64;
/** The accents of Latin, Greek and Cyrillic, and the vowel points of Hebrew and Arabic. Other marks spell the word. */
const ACCENTS = /[\u0300-\u036f]|[\u0591-\u05bd]|[\u064b-\u065f]|\u00ad/g;
/** Letters that Unicode does not take apart. */
const PLAIN: Record<string, string> = { ø: "o", ł: "l", đ: "d", ħ: "h", æ: "ae", œ: "oe", ß: "ss", ς: "σ", ı: "i" };
/** Scripts that are written without spaces. Each of their characters counts as a word. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]\p{M}*/gu;

export function wordsIn(text: string): string[] {
  const folded = text
    .normalize("NFKD")
    .toLowerCase()
    .replace(ACCENTS, "")
    .replace(/[øłđħæœßςı]/g, (letter) => PLAIN[letter] ?? letter)
    .replace(UNSPACED, " $& ");
  const words = folded.match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu) ?? [];
  return [...new Set(words.map((word) => word.slice(0, WORD_LENGTH).toWellFormed()))];
}

function textOf(value: unknown): string {
  if (typeof value === "string" || typeof value === "number") return `${value}`;
  return typeof value === "object" && value !== null ? Object.values(value).map(textOf).join(" ") : "";
}

/** The words of all text and numbers in these fields, at any depth. */
export function wordsOf(record: JsonObject, fields: string[]): string[] {
  return wordsIn(textOf(fields.map((field) => valueAt(record, field))));
}
