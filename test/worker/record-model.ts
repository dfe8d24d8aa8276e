// What queries mean, written plainly and apart from the SQL, with records and queries to try it on.
import * as fc from "fast-check";

const ODD = 'it\'s "odd"\\';
export const QUERIED = ["a", "b.c", "at", ODD];

const numbers = fc.constantFrom(0, 1, -1, 2, 10, 0.1, 0.30000000000000004, 1e300, -2.5e-7);
const texts = fc.constantFrom("", "a", "ab", "B", "1", "true", "[1]", "a%", "_", "é", "\uffff", "😀", "a\0b", '"');
const scalars = fc.oneof(numbers, texts, fc.constantFrom(true, false, null));
const values = fc.oneof({ arbitrary: scalars, weight: 4 }, fc.array(scalars, { maxLength: 2 }));
/** Spellings of times, with what Date.parse is to make of them. */
const INSTANTS = {
  "2030-01-01": "2030-01-01T00:00:00Z",
  "2030-01-01T02:00+02": "2030-01-01T00:00:00Z",
  "2029-12-31 23:30:00-0100": "2030-01-01T00:30:00Z",
  "2030-01-01T00:00:00.50Z": "2030-01-01T00:00:00.500Z",
  "2030-01-01t05:45:00.5+05:45": "2030-01-01T00:00:00.500Z",
  "2030-01-01T00:00:00.25": "2030-01-01T00:00:00.250Z",
  "1969-07-20T20:17:40z": "1969-07-20T20:17:40Z",
};
const instants = fc.constantFrom(...Object.keys(INSTANTS));

export const recordData = fc
  .record(
    {
      a: values,
      b: fc.oneof(fc.record({ c: values }), fc.record({ c: values }), scalars),
      at: instants,
      [ODD]: scalars,
    },
    { requiredKeys: [] },
  )
  .map((record) => JSON.parse(JSON.stringify(record)));

function conditions(field, equal, ordered, text) {
  const of = (operators, value) => fc.record({ field, operator: fc.constantFrom(...operators), value });
  return fc.oneof(
    of(["Eq", "Ne"], equal),
    of(["In", "NotIn"], fc.array(equal, { maxLength: 4 })),
    { arbitrary: of(["Gt", "Gte", "Lt", "Lte"], ordered), weight: 2 },
    of(["StartsWith", "EndsWith"], text),
    of(["Contains"], fc.oneof(text, scalars)),
  );
}

const leaves = fc
  .oneof(
    { arbitrary: conditions(fc.constantFrom("a", "b.c", ODD), values, fc.oneof(numbers, texts), texts), weight: 4 },
    conditions(fc.constant("at"), fc.option(instants), instants, fc.constantFrom("2030", "Z", "2029")),
    conditions(fc.constant("id"), fc.constantFrom("r1", "r44", "r85", 1), fc.constant("r5"), fc.constant("r1")),
  )
  .map((content) => ({ type: "Condition", content }));
const logical = (inner) =>
  fc
    .record({ operator: fc.constantFrom("And", "And", "Or", "Not"), expressions: fc.array(inner, { maxLength: 3 }) })
    .map((content) => ({ type: "Logical", content }));

export const filters = fc.oneof(leaves, logical(leaves), logical(fc.oneof(leaves, logical(leaves))));
export const sorts = fc.array(fc.record({ field: fc.constantFrom(...QUERIED), ascending: fc.boolean() }), {
  maxLength: 2,
});

const fieldOf = (record, field) => (field === "b.c" ? record.b?.c : record[field]) ?? null;
const comparable = (field, value) => (field === "at" && value !== null ? Date.parse(INSTANTS[value]) : value);
const rank = (value) => (value === null ? 0 : ({ number: 1, string: 2 }[typeof value] ?? 3));
const bytes = (value) => Buffer.from(typeof value === "string" ? value : JSON.stringify(value));
const compare = (a, b) => rank(a) - rank(b) || (rank(a) === 1 ? a - b : Buffer.compare(bytes(a), bytes(b)));

export function matches({ type, content }, record) {
  const { field, operator, value, expressions } = content;
  if (type === "Logical") {
    const results = expressions.map((inner) => matches(inner, record));
    return { And: !results.includes(false), Or: results.includes(true), Not: !results.includes(true) }[operator];
  }
  const held = fieldOf(record, field);
  const order = (other) => compare(comparable(field, held), comparable(field, other));
  const ordered = () => (rank(held) === rank(value) ? order(value) : Number.NaN);
  const isText = typeof held === "string";
  return {
    Eq: () => order(value) === 0,
    Ne: () => order(value) !== 0,
    In: () => value.some((one) => order(one) === 0),
    NotIn: () => value.every((one) => order(one) !== 0),
    Gt: () => ordered() > 0,
    Gte: () => ordered() >= 0,
    Lt: () => ordered() < 0,
    Lte: () => ordered() <= 0,
    Contains: () => (isText ? held.includes(`${value}`) : Array.isArray(held) && held.includes(value)),
    StartsWith: () => isText && held.startsWith(value),
    EndsWith: () => isText && held.endsWith(value),
  }[operator]();
}

/** Ties are in the order of insertion, turned round if the last field sorts downwards. */
export function sorted(records, sort) {
  const keyOf = (record, field) => comparable(field, fieldOf(record, field));
  const by = (a, b) =>
    sort.map(({ field, ascending }) => compare(keyOf(a, field), keyOf(b, field)) * (ascending ? 1 : -1));
  return (sort.at(-1)?.ascending === false ? records.toReversed() : records).toSorted(
    (a, b) => by(a, b).find(Boolean) ?? 0,
  );
}
