// Finds the fields that only the names beside them show to be ids or counts.
import { couldBeHex, type Field, type FieldReader, looksHex, MARK, stemOf } from "./fields.ts";
import { addTo, charactersIn, groupBy, sum } from "./lists.ts";

interface Name {
  name: string;
  extension: string;
  fields: Field[];
}

const SHORTEST_ID = 6;
const FEWEST_CODES = 3;
/** Words that are this long and this many never share so few letters. */
const SMALL_ALPHABET = 5;

/** An id may by chance be all digits, or spell a word, so those of one position and length are judged together. */
export function markIds(names: Name[]): void {
  const positions = new Map<number, Field[][]>();
  for (const { fields, extension } of names) {
    for (let at = 0; at < fields.length - (extension ? 1 : 0); at++) {
      const { text, shape } = fields[at] as Field;
      if (shape !== MARK.hex && text.length >= SHORTEST_ID && /^[A-Za-z\d]+$/.test(text))
        addTo(positions, at * 256 + text.length, fields);
    }
  }
  for (const [position, holders] of positions) {
    const at = position >> 8;
    const texts = [...new Set(holders.map((fields) => (fields[at] as Field).text))];
    const hex = texts.filter(couldBeHex);
    const isHex = hex.length * 2 > texts.length && sum(hex, (text) => Number(looksHex(text))) * 3 >= hex.length;
    if (!isHex && !areCodes(texts)) continue;
    for (const fields of holders) {
      const field = fields[at] as Field;
      if (!isHex || couldBeHex(field.text)) fields[at] = { ...field, shape: isHex ? MARK.hex : MARK.code };
    }
  }
}

/** Barcodes have a small alphabet. Random ids have their digits in ever new places, or amid changing capitals. */
function areCodes(texts: string[]): boolean {
  const some = texts.slice(0, 100);
  const capitals = some.every((text) => /^[A-Z]+\d+[A-Z][A-Z\d]*$/.test(text));
  if (capitals && new Set(some.map((text) => text.replace(/\d/g, "0"))).size > 1) return true;
  if (texts.length < FEWEST_CODES) return false;
  if (some.every((text) => !/\d/.test(text))) return new Set(some.join("")).size <= SMALL_ALPHABET;
  const layouts = new Set(some.map((text) => text.replace(/\D/g, "a").replace(/\d/g, "0")));
  const scrambled = sum(some, (text) => Number(/\d\D+\d|\D\d+\D/.test(text)));
  return layouts.size >= Math.min(12, some.length * 0.75) && scrambled * 2 > some.length;
}

/** Random ids in both cases may also hold - and _, which then only seem to part fields. */
export function markBrokenCodes(names: Name[], reader: FieldReader): void {
  const isCode = ({ shape }: Field): boolean => shape === MARK.code;
  const model = names.find(({ fields }) => fields.some((field) => isCode(field) && isMixed(field.text)));
  if (!model) return;
  const at = model.fields.findIndex(isCode);
  const { text } = model.fields[at] as Field;
  const start = model.name.indexOf(text);
  const end = start + text.length;
  for (const one of names) {
    const id = one.name.slice(start, end);
    if (id.length < text.length || !/^[\w-]+$/.test(id) || !/[_-]/.test(id) || !isMixed(id)) continue;
    if (stemOf(one.name, one.extension).length < end || id.split(/[_-]/).length > 4) continue;
    const fields = reader.read(one.name.slice(0, start) + text + one.name.slice(end), one.extension);
    const field = fields[at];
    if (field?.text !== text || fields.length !== model.fields.length) continue;
    fields[at] = { lead: field.lead, text: id, shape: MARK.code };
    if (fields.map((part) => part.lead + part.text).join("") === one.name) one.fields = fields;
  }
}

const isMixed = (text: string): boolean => /[a-z]/.test(text) && /[A-Z]/.test(text);

/** A, B, C is a count too, and so is A01, B01. */
export function markLetterCounts(names: Name[]): void {
  const positions = new Map<number, Field[][]>();
  for (const { fields, extension } of names) {
    for (let at = 0; at < fields.length - (extension ? 1 : 0); at++) {
      const { text } = fields[at] as Field;
      if (text.length <= 3 && /^[A-Z]\d*$/.test(text)) addTo(positions, at * 2 + Number(text.length > 1), fields);
    }
  }
  for (const [position, holders] of positions) {
    const [at, fewest] = [position >> 1, position % 2 ? 2 : 3];
    const letters = charactersIn(holders.map((fields) => (fields[at] as Field).text.charAt(0)));
    if (letters.length < fewest || !letters.every((letter, index) => letter.charCodeAt(0) === 65 + index)) continue;
    for (const fields of holders) {
      const field = fields[at] as Field;
      fields[at] = { ...field, shape: MARK.letter + field.shape.slice(1) };
    }
  }
}

/** .mp3 and .mp4 are two formats, but .p1 to .p3 are a count. */
export function markNumberedExtensions(names: Name[], reader: FieldReader): void {
  const numbered = names.filter(({ extension }) => /\d$/.test(extension));
  for (const alike of groupBy(numbered, ({ extension }) => extension.replace(/\d+$/, "")).values()) {
    if (new Set(alike.map(({ extension }) => extension)).size < 3) continue;
    for (const one of alike) Object.assign(one, { extension: "", fields: reader.read(one.name, "") });
  }
}
