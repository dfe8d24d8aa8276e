// Joins the series that differ in one field into a pattern that lists its words: model(?:_bis)?\.h5.
// Such a pattern is shorter to read, and takes no word that was not seen.
import { alikeEnough, CREDIT, enoughNames } from "./evidence.ts";
import type { Field } from "./fields.ts";
import { closedGroup, MOST_CHOICES, presenceOf, seriesGroups } from "./groups.ts";
import { addTo, groupBy, sum } from "./lists.ts";
import type { Group, Place, Series } from "./place.ts";
import { type Span, Template } from "./template.ts";

const ROUNDS = 4;

/** One field of all the names in a family. */
interface Cell {
  /** Its words, sorted, with a NUL between them. */
  key: string;
  length: number;
  spans: Span[];
}

interface Variants {
  family: Series[];
  cells: Cell[];
}

export function closedFiles(all: Series[], place: Place): Group[] {
  // A name that siblings repeat reads best as itself, and so does the report that it is missing.
  const kindOf = (series: Series): unknown =>
    series.entries.length === 1 && series.holders.length > 1 ? series : presenceOf(series, place);
  return [...groupBy(all, kindOf).values()].flatMap((kind) => {
    let list = kind.map(variantsOf);
    for (let round = 0; round < ROUNDS && list.length > 1; round++) {
      const joined = joinOnce(list, place);
      if (joined.length === list.length) break;
      list = withSharedWords(joined);
    }
    return list.flatMap(({ family, cells }) => {
      if (family.length === 1) return seriesGroups(family[0] as Series, place);
      return closedGroup(family, place, cells.map(({ spans }) => new Template().write(spans)).join(""));
    });
  });
}

function variantsOf(series: Series): Variants {
  const { fields, extension } = series;
  // Both halves of .tar.gz make one cell, which can then stand beside .zip.
  const twofold = extension !== "" && fields.length > 2 && /^\.[a-z]{2,4}$/.test(spelled(fields.slice(-2, -1), "text"));
  const cells = fields.slice(0, twofold ? -1 : undefined).map((_, from, { length }): Cell => {
    const to = from === length - 1 ? fields.length : from + 1;
    const own = fields.slice(from, to);
    return { key: spelled(own, "shape"), length: spelled(own, "text").length, spans: [{ series, from, to }] };
  });
  return { family: [series], cells };
}

function spelled(fields: Field[], part: "text" | "shape"): string {
  return fields.map((field) => field.lead + field[part]).join("");
}

/** Slots that follow the same beginning are one slot, so a list that is part of a longer one becomes that. */
function withSharedWords(list: Variants[]): Variants[] {
  const wordsOf = ({ key }: Cell): string[] => key.split("\0");
  const slotsOf = ({ cells }: Variants): string[] =>
    cells.map((_, at) =>
      cells
        .slice(0, at)
        .map(({ key }) => key)
        .join("/"),
    );
  const longest = new Map<string, Cell>();
  for (const variants of list.filter(({ family }) => family.length > 1)) {
    slotsOf(variants).forEach((slot, at) => {
      const [cell, known] = [variants.cells[at] as Cell, longest.get(slot)];
      if (!known || wordsOf(cell).length > wordsOf(known).length) longest.set(slot, cell);
    });
  }
  return list.map((variants) => {
    if (variants.family.length === 1) return variants;
    const cells = slotsOf(variants).map((slot, at, { length }) => {
      const [cell, wide] = [variants.cells[at] as Cell, longest.get(slot) as Cell];
      const [words, all] = [wordsOf(cell), wordsOf(wide)];
      const isPart = words.length > 1 && words.length < all.length && words.every((word) => all.includes(word));
      return isPart && at < length - 1 ? { ...wide, spans: [...wide.spans, ...cell.spans] } : cell;
    });
    return { family: variants.family, cells };
  });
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
      key: [...new Set(column.flatMap(({ key }) => key.split("\0")))].sort().join("\0"),
      length: sum(column, ({ length }) => length) / column.length,
      spans: column.flatMap(({ spans }) => spans),
    };
  });
  // By characters or by fields, whichever is kinder. A separator that all have is no difference.
  const differing = (cells[slot] as Cell).length - Number(slot > 0 && !(cells[slot] as Cell).key.startsWith("\0"));
  const shared = 1 - Math.min(Math.max(1, differing) / sum(cells, ({ length }) => length), 1 / cells.length);
  const names = sum(family, ({ entries }) => entries.length);
  return alikeEnough(shared, CREDIT.word, place) && enoughNames(names, place) ? { family, cells } : null;
}
