// Lines names up field by field and writes the pattern for them. Each slot in which they differ becomes a
// list of the words seen or, given the evidence, free text.
import { escapePattern } from "../pattern/glob.ts";
import { freeTextPattern } from "./characters.ts";
import { isEchoText } from "./echoes.ts";
import { LONGEST_LIST } from "./evidence.ts";
import { type Field, hasMark } from "./fields.ts";
import { addTo, allSame, spread, sum } from "./lists.ts";
import { fieldPattern } from "./numbers.ts";
import { type Entry, isFolderSeries, type Series } from "./place.ts";

/** The fields `from` up to `to` of every name in a series. */
export interface Span {
  series: Series;
  from: number;
  to: number;
}

/**
 * Given a slot's values, each as the series that have it, says whether it takes others too. `echoes` is
 * whether they repeat the free name of a folder above.
 */
export type Opens = (values: Series[][], echoes: boolean) => boolean;

export function wholeSpan(series: Series): Span {
  return { series, from: 0, to: series.fields.length };
}

const fieldAt = ({ series }: Span, at: number): Field => series.fields[at] as Field;
const isEmpty = ({ from, to }: Span): boolean => from === to;
const before = (span: Span, to: number): Span => ({ series: span.series, from: span.from, to });
const after = (span: Span, from: number): Span => ({ series: span.series, from, to: span.to });

/** `bare` leaves out the first lead, which has been written already. */
function spell(fields: Field[], { from, to }: Span, bare: boolean, part: "text" | "shape", between = ""): string {
  let text = "";
  for (let at = from; at < to; at++) {
    const field = fields[at] as Field;
    text += (bare && at === from ? "" : field.lead) + field[part] + between;
  }
  return text;
}

/** A huge set is slow, so the texts after this many may repeat. A pattern hardly depends on that. */
const MOST_DISTINCT = 10_000;

/** Without a number or an id, a span reads the same in every name of its series. */
function textsOf(spans: Span[], bare: boolean): string[] {
  const texts = new Set<string>();
  const more: string[] = [];
  const add = (text: string): unknown => (texts.size < MOST_DISTINCT ? texts.add(text) : more.push(text));
  for (const span of spans) {
    const shape = spell(span.series.fields, span, bare, "shape");
    if (!hasMark(shape)) add(shape);
    else for (const { fields } of span.series.entries) add(spell(fields, span, bare, "text"));
  }
  return [...texts].concat(more);
}

/** The spans by their shapes. Gives up, with what it has, once there are more than `most` shapes. */
function valuesOf(spans: Span[], bare: boolean, most = Number.POSITIVE_INFINITY): Span[][] {
  const values = new Map<string, Span[]>();
  for (const span of spans) {
    addTo(values, spell(span.series.fields, span, bare, "shape", "/"), span);
    if (values.size > most) break;
  }
  return [...values.values()];
}

function isEcho(span: Span): boolean {
  return isEchoText(spell(span.series.fields, span, true, "text"), span.series.entries[0] as Entry);
}

/** So many values settle whether a slot is free. */
const AMPLE_VALUES = 2000;

/** Writes one pattern. */
export class Template {
  /** Whether any slot became free text. */
  open = false;
  readonly #opens: Opens;

  constructor(opens: Opens = () => false) {
    this.#opens = opens;
  }

  write(spans: Span[], bare = false): string {
    if (spans.every(isEmpty)) return "";
    if (spans.some(isEmpty)) return this.#slot(spans, bare);
    const first = (span: Span): Field => fieldAt(span, span.from);
    const last = (span: Span): Field => fieldAt(span, span.to - 1);
    if (!bare && allSame(spans, (span) => first(span).lead)) {
      return escapePattern(first(spans[0] as Span).lead) + this.write(spans, true);
    }
    if (bare && allSame(spans, (span) => first(span).shape)) {
      return this.#column(spans) + this.write(spans.map((span) => after(span, span.from + 1)));
    }
    const long = spans.every(({ from, to }) => to - from > 1);
    if ((long || !bare) && allSame(spans, (span) => last(span).shape) && allSame(spans, (span) => last(span).lead)) {
      return this.#cut(spans, bare, ({ to }) => to - 1);
    }
    const cut = long && (this.#sharedSeparator(spans) ?? this.#landmark(spans) ?? this.#fixedEnd(spans, bare));
    return cut ? this.#cut(spans, bare, cut) : this.#slot(spans, bare);
  }

  #cut(spans: Span[], bare: boolean, at: (span: Span) => number): string {
    const heads = spans.map((span) => before(span, at(span)));
    return this.write(heads, bare) + this.write(spans.map((span) => after(span, at(span))));
  }

  #column(spans: Span[]): string {
    const span = spans[0] as Span;
    const column = spans.map((one) => before(one, one.from + 1));
    return fieldPattern(fieldAt(span, span.from).shape, textsOf(column, true));
  }

  /** A separator that every name has equally often divides them into columns. A space only divides words. */
  #sharedSeparator(spans: Span[]): ((span: Span) => number) | null {
    const leads = ({ series, from, to }: Span): string[] => series.fields.slice(from + 1, to).map(({ lead }) => lead);
    for (const lead of new Set(leads(spans[0] as Span))) {
      if (lead === " " || !allSame(spans, (span) => sum(leads(span), (other) => Number(other === lead)))) continue;
      return (span) => span.from + 1 + leads(span).indexOf(lead);
    }
    return null;
  }

  /** A field that every name has once, somewhere in its middle, lines up what stands on either side. */
  #landmark(spans: Span[]): ((span: Span) => number) | null {
    const inner = ({ series, from, to }: Span): string[] =>
      series.fields.slice(from + 1, to).map(({ lead, shape }) => lead + shape);
    for (const key of inner(spans[0] as Span)) {
      if (key.startsWith(" ") || !spans.every((span) => sum(inner(span), (other) => Number(other === key)) === 1))
        continue;
      return (span) => span.from + 1 + inner(span).indexOf(key);
    }
    return null;
  }

  /** Parts free text from a start or an end that takes only a few forms, each of which recurs. */
  #fixedEnd(spans: Span[], bare: boolean): ((span: Span) => number) | null {
    const whole = valuesOf(spans, bare, 3 * LONGEST_LIST).length;
    const isFixed = (part: Span[], partBare: boolean): boolean => {
      const values = valuesOf(part, partBare, LONGEST_LIST);
      return values.length * 3 <= whole && values.every(({ length }) => length > 1) && !this.#takesMore(values);
    };
    for (const at of [({ to }: Span) => to - 1, ({ from }: Span) => from + 1]) {
      const [heads, tails] = [spans.map((span) => before(span, at(span))), spans.map((span) => after(span, at(span)))];
      if (isFixed(tails, false) || isFixed(heads, bare)) return at;
    }
    return null;
  }

  #takesMore(values: Span[][]): boolean {
    return this.#opens(
      values.map((value) => value.map(({ series }) => series)),
      values.length > 1 && spread(values.flat(), 20).every(isEcho),
    );
  }

  #freeText(spans: Span[], bare: boolean): string {
    this.open = true;
    const { series } = spans[0] as Span;
    return freeTextPattern(
      textsOf(spans, bare),
      isFolderSeries(series) ? "folder" : series.extension ? "file" : "plain",
    );
  }

  #slot(spans: Span[], bare: boolean): string {
    const filled = spans.filter((span) => !isEmpty(span));
    const optional = filled.length < spans.length ? "?" : "";
    const some = valuesOf(filled, bare, AMPLE_VALUES);
    if (some.length > 1 && this.#takesMore(some)) {
      return optional ? `(?:${this.write(filled, bare)})?` : this.#freeText(spans, bare);
    }
    const choices = valuesOf(filled, bare)
      .map((value) => this.write(value, bare))
      .sort();
    const letters = choices.length > 1 && choices.every((choice) => /^[A-Za-z]$/.test(choice));
    return (letters ? `[${choices.join("")}]` : `(?:${choices.join("|")})`) + optional;
  }
}

/** The share of the names' characters that lies in fields which all of them have. */
export function sharedShare(family: Series[]): number {
  const names = spread(family, 50).flatMap(({ entries }) => spread(entries, 10));
  const spelled = names.map(({ fields }) => fields.map(({ lead, text }) => lead + text));
  const shared = (spelled[0] ?? []).filter((field) => spelled.every((fields) => fields.includes(field)));
  return Math.min(0.99, (shared.join("").length * names.length) / sum(names, ({ name }) => name.length));
}
