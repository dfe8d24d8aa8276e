// Reads a name as fields: "run_007.h5" is "run", "_007" and ".h5". A field's shape is its text with a mark
// in place of each part that varies by nature. The marks are control characters, which no name holds.

export const MARK = { number: "\x01", digit: "\x02", uuid: "\x03", hex: "\x04", code: "\x05", letter: "\x06" } as const;

export interface Field {
  /** The punctuation before the text. */
  lead: string;
  text: string;
  shape: string;
}

const LETTER = String.raw`[\p{L}\p{M}\p{N}]`;
const UUID = String.raw`[\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12}`;
const TIME = String.raw`[T_ ]\d\d[-:]\d\d(?:[-:]\d\d)?(?!\d)`;
const DATE = String.raw`(?:\d{4}-\d\d-\d\d|\d\d-\d\d-\d{4})(?!\d)(?:${TIME})?`;
const LONG_HEX = String.raw`(?=\d*[a-f])[\da-f]{6,}(?!${LETTER})`;
// In 1.2.3 and 001.5 the dot only separates.
const DECIMAL = String.raw`(?<!\d\.?)(?:\d(?:\.\d+)?[eE](?:[-+]\d+|\d\d?(?!${LETTER}))|(?:0|[1-9]\d*)\.(?!${UUID}|\d*[a-f][\da-f]{7})\d+(?!\.?\d))`;
// A dash is a sign only where it cannot be the separator.
const SIGN = String.raw`(?<=^|[-_=(,]|\p{L} )[-+](?=\d)`;

const TEXT = new RegExp(`${UUID}(?!${LETTER})|${LONG_HEX}|(?:${SIGN})?(?:${DATE}|${DECIMAL}|${LETTER})+`, "gu");
const NUMBER = new RegExp(String.raw`(?:^[-+])?(?:${DECIMAL}|\p{Nd}+)`, "gu");
const IS_UUID = new RegExp(`^${UUID}$`);
const LONG_NUMBER = /^\d{4,}$/;
/** Belongs to the field before it, and not to the separator that follows. */
const CLOSING = /^[)\]%]+(?=.)/;
const HAS_DATE = new RegExp(DATE);
const WORD_WITH_DIGIT = /^[A-Za-z]{1,2}\d[A-Za-z]{1,2}$/;
const EXTENSION = /(?<=.)\.(?:[A-Za-z]{1,12}(?:[1-9]\d?[A-Za-z]{0,4})?|\d[A-Za-z]{1,3})$/su;

/** With its dot, or "". A number such as ".001" is none, since it varies. */
export function extensionOf(name: string): string {
  return EXTENSION.exec(name)?.[0] ?? "";
}

export function stemOf(name: string, extension = extensionOf(name)): string {
  return name.slice(0, name.length - extension.length);
}

/** A rough shape of a whole name, for where reading its fields would cost too much. */
export function formOf(name: string): string {
  return name.replace(/[\da-f-]{16,}|\d+(?:[.-]\d+)*/g, "0");
}

export function numbersIn(text: string): string[] {
  return text.match(NUMBER) ?? [];
}

export function hasMark(shape: string): boolean {
  return /\p{Cc}/u.test(shape);
}

export function couldBeHex(text: string): boolean {
  return text.length >= 6 && /^(?:[\da-f]+|[\dA-F]+)$/.test(text);
}

/** Not "face01" or "20240101a", which are a word and a number. */
export function looksHex(text: string): boolean {
  return couldBeHex(text) && (text.length >= 16 ? /\D/ : /\d\D+\d|\D\d+\D/).test(text);
}

function shapeOf(text: string): string {
  if (!/\p{Nd}/u.test(text) || WORD_WITH_DIGIT.test(text)) return text;
  if (text.length === 36 && IS_UUID.test(text)) return MARK.uuid;
  if (text.length >= 16 && looksHex(text)) return MARK.hex;
  return HAS_DATE.test(text) ? text.replace(/\d/g, MARK.digit) : text.replace(NUMBER, MARK.number);
}

/** Reads names, and keeps one copy of the fields that they share. */
export class FieldReader {
  readonly #known = new Map<string, Field>();

  read(name: string, extension: string): Field[] {
    const stem = stemOf(name, extension);
    const fields: Field[] = [];
    let end = 0;
    for (let found = TEXT.exec(stem); found; found = TEXT.exec(stem)) {
      const lead = stem.slice(end, found.index);
      const closing = lead.length > 1 ? (CLOSING.exec(lead)?.[0] ?? "") : "";
      if (closing) fields.push(this.#field(closing, "", shapeOf));
      fields.push(this.#field(lead.slice(closing.length), found[0], shapeOf));
      end = found.index + found[0].length;
    }
    if (end < stem.length) fields.push(this.#field(stem.slice(end), "", shapeOf));
    if (extension) fields.push(this.#field(".", extension.slice(1), null));
    // A list that grew keeps spare room, which a million names cannot afford.
    return fields.slice();
  }

  #field(lead: string, text: string, shaped: typeof shapeOf | null): Field {
    // A long number seldom comes twice.
    if (shaped && LONG_NUMBER.test(text)) return { lead, text, shape: MARK.number };
    const key = `${lead}${shaped ? "/" : "//"}${text}`;
    const known = this.#known.get(key);
    if (known) return known;
    const field = { lead, text, shape: shaped ? shaped(text) : text };
    // Most fields of a huge folder occur once, and a huge map is slow.
    if (this.#known.size >= 10_000) this.#known.clear();
    this.#known.set(key, field);
    return field;
  }
}
