import { env } from "cloudflare:workers";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { api, newCollection, useWindowsOf } from "./api.ts";
import { effort, SEED } from "./effort.ts";
import { HistoryModel, type Tree } from "./history-model.ts";
import { clock, keysOf, purgeAfter } from "./purging.ts";

const NODES = [
  { pattern: "[^/]+", min_occurrence: 1, max_occurrence: 3 },
  {
    pattern: "[ab]/",
    children: [
      { pattern: "[^/]+", max_occurrence: 3 },
      { name: "a/", children: [{ pattern: ".*", min_occurrence: 1 }] },
      { name: "b/" },
    ],
  },
];

const files = fc.dictionary(
  fc.constantFrom("x", "y", "a.z", "x", "y", "a/x", "a/y", "b/x", "a/a/x", "b/", "b/b/"),
  fc.integer({ min: 0, max: 14 }).map((n) => (n === 0 ? "" : `<${n}>`)),
  { minKeys: 1, maxKeys: 4 },
);
const sometimes = fc.constantFrom(false, false, false, true);
const upload = fc.record({
  upload: files,
  path: fc.constantFrom("/", "/", "/a/"),
  mode: fc.constantFrom("merge", "merge", "replace"),
  create_new_version: sometimes,
});
const step = fc.oneof(
  { weight: 4, arbitrary: upload },
  { weight: 2, arbitrary: fc.record({ remove: fc.nat() }) },
  {
    weight: 3,
    arbitrary: fc.record({ restore: fc.nat(), to: fc.constantFrom("", "", "/b", "/a/y"), overwrite: fc.boolean() }),
  },
  { weight: 2, arbitrary: fc.record({ days: fc.constantFrom(7, 19, 31), late: sometimes }) },
);

const succeeds = (work) =>
  work.then(
    () => true,
    (error) => (["gate_refused", "conflict"].includes(error.code) ? false : Promise.reject(error)),
  );
const sorted = (tree: Tree) => [...tree].sort(([a], [b]) => (a < b ? -1 : 1));

/** Does one step on both sides. Says what it was and whether it went through. */
async function take(one, model: HistoryModel, { runs, upload }, time): Promise<string> {
  const agreed = (name, real, expected) => {
    expect(real, name).toBe(expected);
    return `${name} ${real}`;
  };
  if ("upload" in one) {
    const { upload: given, ...options } = one;
    const offered = Object.fromEntries(
      Object.entries(given).map(([path, text]) => [path, path.endsWith("/") ? null : text]),
    );
    return agreed(one.mode, (await upload(offered, options)).status === "completed", model.upload(offered, options));
  }
  if ("remove" in one) {
    const path = [...model.tree.keys()][one.remove % model.tree.size];
    return path ? agreed("delete", await succeeds(runs.deleteItem(path)), model.delete(path)) : "nothing";
  }
  if ("restore" in one) {
    const at = one.restore % model.trash.length;
    const entry = model.trash[at];
    if (!entry) return "nothing";
    const to = one.to ? one.to + (entry.path.endsWith("/") ? "/" : "") : entry.path;
    const listed = (await runs.listTrash("/", { recursive: true }))[at];
    const real = await succeeds(runs.restore(listed, { to: one.to || undefined, overwrite: one.overwrite }));
    return agreed("restore", real, model.restore(entry, to, one.overwrite));
  }
  time.pass(one.days);
  model.day += one.days;
  if (one.late) return "late";
  const { finished, packs_rewritten } = await purgeAfter(0);
  expect(finished).toBe(true);
  return packs_rewritten ? "purge with a rewrite" : "purge";
}

async function compare(model: HistoryModel, { runs, C }, purged: boolean) {
  const bucket = new Map();
  for (const key of await keysOf(runs)) bucket.set(key.split("/")[1], await (await env.BUCKET.get(key)).text());
  const figures = [];
  for (const [at, tree] of model.versions.entries()) {
    const { items, total_files, total_size } = (await api(`POST ${C}/downloads`, { version: at + 1 })).body;
    const textOf = ({ object, offset, size }) =>
      size ? bucket.get(object).slice(offset, offset + size) : size === 0 ? "" : null;
    expect(items.map((item) => [`/${item.path}`, textOf(item)])).toEqual(sorted(tree));
    const texts = [...tree.values()].filter((text) => text !== null);
    figures.push({ file_count: texts.length, size_bytes: texts.join("").length });
    expect({ file_count: total_files, size_bytes: total_size }).toEqual(figures[at]);
  }
  expect(await runs.listVersions()).toMatchObject(figures);
  expect(await runs.refresh()).toMatchObject({ version: figures.length, ...figures.at(-1) });
  const trash = await runs.listTrash("/", { recursive: true });
  expect(trash.map((entry) => entry.item_uri)).toEqual(model.trash.map((entry) => entry.path));
  if (purged) expect(new Set([...bucket.values()].join("").match(/<\d+>/g))).toEqual(model.needed);
}

test("random uploads, deletes, restores and purges leave every version as a plain model has it", async () => {
  let keys = 1;
  using _ = useWindowsOf(() => keys);
  using time = clock();
  const seen = new Set();
  const agrees = async (steps, windowKeys) => {
    keys = windowKeys;
    const [model, real] = [new HistoryModel(NODES), await newCollection(NODES)];
    for (const one of steps) {
      const what = await take(one, model, real, time);
      seen.add(what);
      await compare(model, real, what.startsWith("purge"));
      expect(model.versions.length === 0 || model.passes(model.tree)).toBe(true);
    }
    if (model.versions.length === 0) return;
    const [first, last] = [model.versions[0], model.tree];
    const differing = [...new Set([...first.keys(), ...last.keys()])].filter(
      (path) => first.get(path) !== last.get(path),
    );
    expect((await real.runs.diff(1)).map((one) => one.item_uri)).toEqual(differing.sort());
  };
  const histories = fc.array(step, { minLength: 25, maxLength: 25 });
  await fc.assert(fc.asyncProperty(histories, fc.constantFrom(2, 3, 4000), agrees), {
    seed: effort(5, SEED),
    numRuns: effort(5, 40),
    endOnFailure: true,
  });
  const outcomes = ["merge", "replace", "delete", "restore"].flatMap((name) => [`${name} true`, `${name} false`]);
  expect([...seen]).toEqual(expect.arrayContaining([...outcomes, "late", "purge with a rewrite"]));
});
