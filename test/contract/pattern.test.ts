import * as fc from "fast-check";
import { expect, test } from "vitest";
import { Pattern, patternWork } from "../../contract/pattern/pattern.ts";

const { raw } = String;

// Each row was run through Python 3.11's re.fullmatch.
const AS_IN_PYTHON = [
  [raw`\w+\.txt`, ["données.txt", "数据.txt", "a_1.txt"], ["a b.txt", "😀.txt"]],
  [raw`\W`, ["-", "—"], ["é", "_"]],
  [raw`[^\W\d_]+`, ["été", "abc"], ["é1", "é_", "٣"]],
  [raw`\d+`, ["12", "٣", "１２"], ["²", "a"]],
  [raw`[\D]`, ["é", "a"], ["٣", "1"]],
  [raw`a\sb`, ["a b", "a\u00a0b", "a\u3000b"], ["ab"]],
  [raw`[\S]+`, ["é😀"], ["é\u00a0"]],
  [raw`.*\bété\b.*`, ["été", "un été-1"], ["répété", "étés"]],
  [raw`é\Bé?a`, ["éa", "ééa"], ["é-a"]],
  ["(?i)été", ["ÉTÉ"], ["ete"]],
  ["a(?i:b)c", ["aBc"], ["Abc", "abC"]],
  [raw`(?P<id>\d)_(?P<année>x)`, ["1_x"], ["1_"]],
  [raw`\Aa\Z`, ["a"], ["aZ"]],
  ["x{,3}", ["x", "xxx"], ["xxxx", "x{,3}"]],
  ["x{02}", ["xx"], ["x{02}"]],
  ["x{a}", ["x{a}"], ["x"]],
  ["ab(?#note)+", ["abb"], ["a"]],
  [raw`\u00e9\x41\101\_\é`, ["éAA_é"], ["u00e9AA_é"]],
  ["[]a-]+", ["]a-"], ["b"]],
  ["ab?c|x", ["ac", "x"], ["ab"]],
  ["a(b|c)*d+e", ["ade", "abcdde"], ["ae"]],
  ["😀?.", ["😀", "😀a"], ["ab"]],
];

test.each(AS_IN_PYTHON)("%s is read as Python reads it", (source, taken, refused) => {
  expect(Pattern.problem(source)).toBeNull();
  const pattern = new Pattern(source);
  expect([...taken, ...refused].filter((name) => pattern.matches(name))).toEqual(taken);
});

test.each([
  [raw`\w+`, "हिन्दी", true],
  [raw`\p{Script=Han}+`, "数据", true],
  [raw`[\w-.]+`, "é-a.b", true],
  [raw`[\w-~]+`, "é{", false],
])("beyond Python, %s on %s is %s", (source, name, expected) => {
  expect(new Pattern(source).matches(name)).toBe(expected);
});

test.each([
  ["b", "abc", true],
  ["^b", "abc", false],
  [raw`\d`, "é٣", true],
  [raw`\bété\b`, "un été chaud", true],
  [raw`\bté`, "été", false],
  [raw`(?i)^É\B`, "été", true],
  [raw`w\b`, "é é", false],
])("a search for %s in %s gives %s", (source, text, expected) => {
  expect(new Pattern(source).foundIn(text)).toBe(expected);
});

test.each([
  ["a(?=b)", "a lookahead"],
  ["(?<!a)b", "a lookbehind"],
  [raw`(a)\1`, "a backreference"],
  ["(?P<x>a)(?P=x)", "a backreference"],
  ["(?>a)", "an atomic group"],
  ["(a)(?(1)b)", "a conditional"],
  ["a++", "a possessive repeat"],
  ["(?x)a b", "the flag x"],
  ["a(?i)b", "move it to the start"],
  [raw`\N{DASH}`, "a character by its name"],
  [raw`\Qa\E`, "an escape that Python does not have"],
  ["[[:digit:]]+", "a POSIX class, [:digit:]"],
  [raw`[\w+`, "missing closing ]"],
  ["(?)", "no flag"],
  ["(a", "missing closing )"],
  ["^*.vtk$", "nothing to repeat"],
  ["a{1001}", "a count goes up to 1000"],
  ["(abcdefghijklmnopqrstuvwxyz){1000}", "too large"],
])("%s is refused as %s", (source, words) => {
  expect(Pattern.problem(source)).toContain(words);
});

test("a huge pattern is refused without being compiled", () => {
  const before = patternWork();
  for (const source of ["x{1000}".repeat(2000), raw`\w`.repeat(8000)]) {
    expect(Pattern.problem(source)).toContain("too large");
  }
  expect(patternWork()).toBe(before);
});

test.each(["a", "é"])("a pattern that would backtrack for ever answers on a long name of %s", (letter) => {
  expect(new Pattern(`(${letter}+)+$`).matches(`${letter.repeat(250)}!`)).toBe(false);
});

test("patterns keep working after more of them than the cache holds", () => {
  const patterns = Array.from({ length: 1200 }, (_, n) => new Pattern(`${n}[a-z]`));
  for (const _ of [1, 2]) expect(patterns.every((pattern, n) => pattern.matches(`${n}x`))).toBe(true);
});

test("simple patterns match as JavaScript's do", async () => {
  const tokens = raw`a b ab \. . * + ? {2} {1,2} | ( (?: ) [ab] [^a] \d \b ^ $`.split(" ");
  const sources = fc.array(fc.constantFrom(...tokens), { minLength: 1, maxLength: 6 }).map((list) => list.join(""));
  const names = fc.array(fc.string({ unit: fc.constantFrom(..."aab.1"), maxLength: 4 }), { minLength: 20 });
  let matched = 0;
  const property = fc.property(sources, names, (source, candidates) => {
    if (Pattern.problem(source)) return;
    const [pattern, plain] = [new Pattern(source), new RegExp(`^(?:${source})$`)];
    const taken = candidates.filter((name) => pattern.matches(name));
    expect(taken).toEqual(candidates.filter((name) => plain.test(name)));
    matched += taken.length;
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(matched).toBeGreaterThan(200);
});
