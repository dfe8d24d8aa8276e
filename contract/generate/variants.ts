// Joins the series that differ in one field into a pattern that lists its words: model(?:_bis)?\.h5.
// Such a pattern is shorter to read, and takes no word that was not seen.
import { alikeEnough, CREDIT, enoughNames } from "./evidence.ts";
import { hasMark } from "./fields.ts";
import { addTo, groupBy, sum } from "./lists.ts";
import { entriesOf, type Group, isEverywhere, type Place, type Series } from "./place.ts";
import { type Span, sharedShare, Template, wholeSpan } from "./template.ts";

/** The most words in one slot's list. */
export const MOST_CHOICES = 24;
const ROUNDS = 3;

interface Cell {
  key: string;
  length: number;
  spans: Span[];
}

interface Variants {
  family: Series[];
  cells: Cell[];
}

/** Series may share a node only if its count can still tell that one of them is missing. */
export function presenceOf(series: Series, place: Place): "optional" | "once" | Series {
  if (!place.settings.default_required || !isEverywhere(series, place)) return "optional";
  return sum(series.entries, ({ holders }) => holders.length) === series.holders ? "once" : series;
}

export function closedGroup(family: Series[], place: Place, pattern: string): Group {
  const needed = sum(family, (series) => Number(isEverywhere(series, place)));
  return { entries: entriesOf(family), pattern, open: false, needed };
}

/** One pattern for the series if it has earned one, or else its names. */
export function seriesGroups(series: Series, place: Place): Group[] {
  const { entries, fields } = series;
  const varies = fields.some(({ shape }) => hasMark(shape));
  if (varies && enoughNames(entries.length, place) && alikeEnough(sharedShare([series]), CREDIT.number, place)) {
    return [closedGroup([series], place, new Template().write([wholeSpan(series)]))];
  }
  return entries.map((entry) => nameGroup(entry, place));
}

export function nameGroup(entry: Group["entries"][number], place: Place): Group {
  const needed = Number(entry.holders.length === place.examples.length);
  return { entries: [entry], pattern: null, open: false, needed };
}

export function closedFiles(all: Series[], place: Place): Group[] {
  // A name that siblings repeat reads best as itself, and so does the report that it is missing.
  const kindOf = (series: Series): unknown =>
    series.entries.length === 1 && series.holders > 1 ? series : presenceOf(series, place);
  return [...groupBy(all, kindOf).values()].flatMap((kind) => {
    let list = kind.map(variantsOf);
    for (let round = 0; round < ROUNDS && list.length > 1; round++) {
      const joined = joinOnce(list, place);
      if (joined.length === list.length) break;
      list = joined;
    }
    return list.flatMap(({ family, cells }) => {
      if (family.length === 1) return seriesGroups(family[0] as Series, place);
      return closedGroup(family, place, cells.map(({ spans }) => new Template().write(spans)).join(""));
    });
  });
}

function variantsOf(series: Series): Variants {
  const cells = series.fields.map(({ lead, text, shape }, from) => ({
    key: lead + shape,
    length: lead.length + text.length,
    spans: [{ series, from, to: from + 1 }],
  }));
  return { family: [series], cells };
}

function joinOnce(list: Variants[], place: Place): Variants[] {
  const keysOf = ({ cells }: Variants): string[] => cells.map(({ key }) => key);
  const whole = new Map(list.map((variants) => [keysOf(variants).join("/"), variants]));
  const buckets = new Map<string, Variants[]>();
  for (const variants of list) {
    const { extension, entries } = variants.family[0] as Series;
    const keys = keysOf(variants);
    // data.csv and data.json are two things, while frame_1.jpg and frame_1.txt are a pair.
    const slots = extension && entries.length === 1 ? keys.length - 1 : keys.length;
    for (let at = 0; at < slots; at++) addTo(buckets, `${at}/${keys.toSpliced(at, 1).join("/")}`, variants);
  }
  const candidates = [...buckets].flatMap(([key, members]) => {
    const at = Number.parseInt(key, 10);
    const without = at > 0 && whole.get(key.slice(key.indexOf("/") + 1));
    const lacking = without && without.family[0]?.extension === members[0]?.family[0]?.extension ? [without] : [];
    return members.length + lacking.length > 1 ? { at, members, lacking } : [];
  });
  const free = new Set(list);
  const joined: Variants[] = [];
  for (const { at, members, lacking } of candidates.sort((a, b) => b.members.length - a.members.length)) {
    const [having, without] = [members.filter((one) => free.has(one)), lacking.filter((one) => free.has(one))];
    if (having.length + without.length < 2 || having.length > MOST_CHOICES) continue;
    const variants = join([...having, ...without.map((one) => withGap(one, at))], at, place);
    if (!variants) continue;
    joined.push(variants);
    for (const one of [...having, ...without]) free.delete(one);
  }
  return [...joined, ...free];
}

function withGap({ family, cells }: Variants, at: number): Variants {
  const gap = { key: "", length: 0, spans: family.map((series) => ({ series, from: 0, to: 0 })) };
  return { family, cells: cells.toSpliced(at, 0, gap) };
}

function join(members: Variants[], slot: number, place: Place): Variants | null {
  const family = members.flatMap((member) => member.family);
  const cells = (members[0] as Variants).cells.map((_, at): Cell => {
    const column = members.map((member) => member.cells[at] as Cell);
    return {
      key: [...new Set(column.map(({ key }) => key))].sort().join("\0"),
      length: sum(column, ({ length }) => length) / column.length,
      spans: column.flatMap(({ spans }) => spans),
    };
  });
  const shared = 1 - (cells[slot] as Cell).length / sum(cells, ({ length }) => length);
  const names = sum(family, ({ entries }) => entries.length);
  return alikeEnough(shared, CREDIT.word, place) && enoughNames(names, place) ? { family, cells } : null;
}
