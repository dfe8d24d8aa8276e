import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkTree } from "../../contract/gate/check.ts";
import { Gate } from "../../contract/gate/gate.ts";
import { compileRules } from "../../contract/gate/rules.ts";
import { firstUploads, secondUploads } from "./arbitraries.ts";
import { distinct, isWithin, itemsOf, judge, judgeUpload } from "./reference-gate.ts";

const SEEDED = { seed: 20261221, numRuns: 1000 };
const throughJson = (value) => JSON.parse(JSON.stringify(value));

function expectEveryOutcomeToBeCommon(verdicts) {
  const share = (holds) => verdicts.filter(holds).length / verdicts.length;
  expect(share(({ ok, kept }) => ok && kept.length > 2)).toBeGreaterThan(0.1);
  for (const code of ["missing", "unexpected", "too_many"]) {
    const has = (issue) => issue.code === code;
    expect(
      share(({ issues }) => issues.some(has)),
      code,
    ).toBeGreaterThan(0.08);
  }
  expect(share(({ ok }) => !ok)).toBeGreaterThan(0.2);
}

describe("a first upload", () => {
  test.each(["reject", "skip"])("is judged as the plain reading judges it, under %s", async (on_invalid) => {
    const verdicts = [];
    const property = fc.property(firstUploads, ({ nodes, paths }) => {
      const expected = judge(paths, nodes, on_invalid);
      const report = checkTree(paths, nodes, { on_invalid });
      expect({ ok: report.ok, issues: distinct(report.issues) }).toEqual({ ok: expected.ok, issues: expected.issues });
      expect(new Set(report.errors).size).toBe(report.errors.length);
      verdicts.push(expected);
    });
    await fc.assert(property, SEEDED);
    expectEveryOutcomeToBeCommon(verdicts);
  });

  test("gets the same errors in any order of nodes and paths", async () => {
    const property = fc.property(firstUploads, fc.gen(), ({ nodes, paths }, draw) => {
      const shuffle = (list) => draw(fc.shuffledSubarray, list, { minLength: list.length });
      const reorder = (list) => shuffle(list).map((n) => (n.children ? { ...n, children: reorder(n.children) } : n));
      for (const on_invalid of ["reject", "skip"]) {
        const before = checkTree(paths, nodes, { on_invalid });
        const after = checkTree(shuffle(paths), reorder(nodes), { on_invalid });
        expect([after.ok, after.errors]).toEqual([before.ok, before.errors]);
      }
    });
    await fc.assert(property, { ...SEEDED, numRuns: 300 });
  });
});

/** Drives the gate as a server does: only touched folders are visited, and the state is saved after each call. */
function change(nodes, store, added, removed, maySkip = false) {
  const levels = compileRules(nodes);
  const counts = { ...store.counts };
  const items = new Set(store.items.filter((item) => !removed.some((gone) => isWithin(item, gone))));
  let state = Gate.start(levels, counts["/"]);
  const step = (call) => {
    state = throughJson(state);
    return call(new Gate(levels, state));
  };
  const leave = (gate) => {
    const { folder } = gate;
    counts[folder] = throughJson(gate.leave());
  };
  for (const key of itemsOf([...added, ...removed])) {
    while (!key.startsWith(step((gate) => gate.folder))) step(leave);
    if (removed.includes(key)) step((gate) => gate.remove(key));
    else if (items.has(key)) step((gate) => gate.enter(key, counts[key]));
    else if (step((gate) => gate.add(key, maySkip))) items.add(key);
  }
  while (state.frames.length > 0) step(leave);
  const tree = [...items].sort();
  const folders = ["/", ...tree.filter((item) => item.endsWith("/"))];
  const report = step((gate) => gate.findings.report());
  return { report, items: tree, counts: Object.fromEntries(folders.map((folder) => [folder, counts[folder]])) };
}

const build = (nodes, paths) => change(nodes, { items: [], counts: {} }, itemsOf(paths), []);
const outermost = (items) => items.filter((item) => !items.some((other) => other !== item && isWithin(item, other)));

describe("a change to a stored tree", () => {
  test("is judged as the tree that it would leave, and leaves that tree's counts", async () => {
    const verdicts = [];
    const property = fc.property(secondUploads, ({ nodes, stored, offered, mode, on_invalid }) => {
      const expected = judgeUpload(stored, offered, nodes, { mode, on_invalid });
      const store = build(nodes, stored);
      const source = itemsOf(offered);
      const added = source.filter((item) => !store.items.includes(item));
      const removed = mode === "merge" ? [] : outermost(store.items.filter((item) => !source.includes(item)));
      const { report, items, counts } = change(nodes, store, added, removed, on_invalid === "skip");
      expect([report.ok, distinct(report.issues), items]).toEqual([expected.ok, expected.issues, expected.tree]);
      if (report.ok) expect(counts).toEqual(build(nodes, items).counts);
      verdicts.push(expected);
    });
    await fc.assert(property, SEEDED);
    expectEveryOutcomeToBeCommon(verdicts);
  });

  test("may delete an item exactly when the rest is valid", async () => {
    const outcomes = new Set();
    const property = fc.property(secondUploads, fc.nat(), ({ nodes, stored }, pick) => {
      const store = build(nodes, stored);
      const { report, items } = change(nodes, store, [], [store.items[pick % store.items.length]]);
      expect(distinct(report.issues)).toEqual(judge(items, nodes).issues);
      outcomes.add(report.ok);
    });
    await fc.assert(property, { ...SEEDED, numRuns: 300 });
    expect(outcomes.size).toBe(2);
  });
});
