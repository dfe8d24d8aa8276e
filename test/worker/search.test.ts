import { beforeAll, describe, expect, test } from "vitest";
import { readFilters } from "../../contract/query/typed.ts";
import { api, newCollection, numbered } from "./api.ts";
import { costOf } from "./storage-calls.ts";

const fields = {
  reynolds: { type: "number" },
  solver: {},
  name: {},
  mesh: {},
  tags: {},
  started: { type: "datetime" },
};
const CASES = {
  "a/case.json": { reynolds: 5e4, solver: "simple", name: "first", started: "2030-01-01T01:00:00+02:00" },
  "b/case.json": { reynolds: 1e5, solver: "pimple", mesh: { cells: 10 }, tags: ["les", "fine"] },
  "c/case.json": { reynolds: 2e6, solver: "pimple", started: "2030-01-01T00:00:00Z" },
};
const LONG = `${"long-".repeat(20)}name.vtk`;
let made: Awaited<ReturnType<typeof newCollection>>;

const found = async (filters: string[], options = {}) =>
  (await made.runs.search({ filter: readFilters(filters), ...options })).map((item) => item.item_uri).join(" ");

beforeAll(async () => {
  made = await newCollection([{ pattern: ".*", children: [{ name: "case.json", fields }, { pattern: ".*" }] }]);
  await made.upload({ "a/case.json": '{"reynolds": 9e9}' });
  const cases = Object.entries(CASES).map(([path, value]) => [path, JSON.stringify(value)]);
  const item_metadata = { "b/": { owner: "o'x\"; --" }, "c/case.json": { owner: "me" } };
  const files = { ...Object.fromEntries(cases), "a/e\u0301.vtk": "", [`c/${LONG}`]: "x".repeat(500) };
  await made.upload(files, { create_new_version: true, item_metadata });
});

describe.each([1, 1000])("in pages of %i", (page_size) => {
  test.each([
    [["reynolds>=1e5"], {}, "/b/case.json /c/case.json"],
    [["reynolds>=1e5", "solver=pimple", "owner=me"], {}, "/c/case.json"],
    [["reynolds>=1e5"], { version: 1 }, "/a/case.json"],
    [["reynolds>=1e5"], { path: "c" }, "/c/case.json"],
    [["solver!=pimple"], { path: "a" }, "/a/case.json /a/e\u0301.vtk"],
    [["solver=null", "is_folder=false"], { path: "a" }, "/a/e\u0301.vtk"],
    [["solver!=null", "solver=[simple,other]"], {}, "/a/case.json"],
    [["mesh.cells<11", "tags~les"], {}, "/b/case.json"],
    [["owner=o'x\"; --"], {}, "/b/"],
    [["started<2030-01-01"], {}, "/a/case.json"],
    [["metadata.name=first"], {}, "/a/case.json"],
    [["name=e\u0301.vtk"], {}, "/a/e\u0301.vtk"],
    [["name=b"], {}, "/b/"],
    [["item_uri^=/b"], {}, "/b/ /b/case.json"],
    [["file_size>=500"], {}, `/c/${LONG}`],
    [["file_size=0", "is_folder=false", "updated_at>2020-01-01"], {}, "/a/e\u0301.vtk"],
    [["updated_at>2999-01-01"], {}, ""],
    [[], { name: "*.vtk" }, `/a/e\u0301.vtk /c/${LONG}`],
    [[], { name: LONG.replace("name", "n*") }, `/c/${LONG}`],
    [[], { name: "[!ab]/" }, "/c/"],
    [[], { name: "*.json", limit: 2 }, "/a/case.json /b/case.json"],
    [[], { name: "*.json", skip: 1 }, "/b/case.json /c/case.json"],
    [["reynolds>0"], { sort: [{ field: "reynolds", ascending: false }], limit: 2 }, "/c/case.json /b/case.json"],
    [["reynolds>0"], { limit: 0 }, ""],
  ])("%j with %j finds %j", async (filters, options, uris) => {
    expect(await found(filters, { ...options, page_size })).toBe(uris);
  });
});

test.each([
  [{ filter: "reynolds>1" }, 400, /must be a filter, such as/],
  [{ filter: readFilters(["file_size>big"]) }, 400, /"file_size" can only be compared with a number/],
  [{ name: `*${"x".repeat(50)}` }, 400, /wildcard_bytes/],
  [{ path: "nowhere" }, 404, /no item/],
  [{ version: 9 }, 404, /versions 1 to 2/],
  [{ cursor: "nonsense" }, 400, /cursor/],
])("the search %j says what is wrong", async (body, status, error) => {
  expect(await api(`POST ${made.C}/search`, body)).toMatchObject({
    status,
    body: { error: expect.stringMatching(error) },
  });
});

test("the largest filter fits one statement", async () => {
  const filters = Array.from({ length: 63 }, (_, n) => (n % 2 ? `a${n}.b.c>2030-01-01` : `b${n}.c.d~x`));
  const sort = Array.from({ length: 8 }, (_, n) => ({ field: `s${n}.t` }));
  expect(await found(filters, { sort, name: "*" })).toBe("");
});

test("a search by metadata reads only the items that have some, and any other goes on over many rows", async () => {
  const { runs, upload } = await newCollection();
  await upload(
    numbered(
      6000,
      (n) => `d/${n}`,
      () => "",
    ),
    { item_metadata: { "d/05000": { n: 1 } } },
  );
  const byMetadata = async () => expect(await runs.search({ filter: readFilters(["n=1"]) })).toHaveLength(1);
  expect((await costOf(byMetadata)).rowsRead).toBeLessThan(40);
  expect(await runs.search({ name: "*999", page_size: 4 })).toHaveLength(6);
});
