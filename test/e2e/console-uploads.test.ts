// The console in Chromium: schemas, the verdict, uploads and what interrupts them, and links.
import { join } from "node:path";
import { expect, test } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { MiB } from "../../contract/limits.ts";
import {
  browserForThisFile,
  confirm,
  download,
  drop,
  expectListing,
  expectTexts,
  follow,
  PATIENCE,
  press,
  see,
} from "./console.ts";
import { clientFor, freshCollection, freshName, noise, SERVERS, sha256, tempTree, treeOf } from "./harness.ts";

const open = browserForThisFile();

const SCHEMA = [
  { pattern: "run_\\d{3}/", children: [{ name: "parameters.dat", min_occurrence: 1 }, { pattern: "out_\\d+\\.vtk" }] },
];

function runs(count: number, outputs: number) {
  const names = ["parameters.dat", ...Array.from({ length: outputs }, (_, at) => `out_${at}.vtk`)];
  const paths = Array.from({ length: count }, (_, at) =>
    names.map((name) => `run_${`${at + 1}`.padStart(3, "0")}/${name}`),
  );
  return Object.fromEntries(paths.flat().map((path) => [path, `the text of ${path}`]));
}

async function storedTree(collection) {
  const lines = [];
  for await (const [{ item_uri, sha256: sum }] of collection.walkItems())
    lines.push(item_uri.slice(1) + (sum ? ` ${sum}` : ""));
  return lines.sort();
}

function putsOf(page): URL[] {
  const puts = [];
  page.on(
    "request",
    (sent) => sent.method() === "PUT" && !sent.url().endsWith("/schema") && puts.push(new URL(sent.url())),
  );
  return puts;
}

test("an admin creates a collection, generates its schema, and sees a bad folder refused on its tree", async () => {
  const [page, name] = [await open("/"), freshName()];
  const puts = putsOf(page);
  for (const [kind, called] of [
    ["project", name],
    ["collection", "runs"],
  ]) {
    await press(page, `New ${kind}`);
    await page.getByRole("dialog").getByLabel("Name").fill(called);
    await confirm(page, "Create");
  }
  await follow(page, "Set a schema");
  await press(page, "Generate from a folder");
  await drop(page, tempTree(runs(12, 12)));
  await see(page.getByRole("region", { name: "Rules" }), "parameters.dat");
  await press(page, "Save the schema");
  await see(page, "Saved the schema.");
  expect((await clientFor().get(`${name}/runs`)).schema).toMatchObject([{ pattern: expect.stringMatching(/^run_/) }]);

  const { "run_002/parameters.dat": text, ...rest } = runs(3, 2);
  const bad = tempTree({ ...rest, "run_002/paramters.dat": text, "run_4/out_1.vtk": "x", ".DS_Store": "junk" });
  const marked = page.getByRole("region", { name: "Verdict" }).locator(".missing, .marked");
  const verdict = [
    expect.stringMatching(/^parameters\.datMissing/),
    expect.stringMatching(/^paramters\.datUnexpecteddid you mean parameters\.dat\?/),
    expect.stringMatching(/^run_4\/Unexpected.*run_004/),
  ];
  await drop(page, bad);
  await see(page, "would be refused: 3 problems");
  await expectTexts(marked, verdict);

  await follow(page, "Upload");
  await see(page, "Drop a folder here");
  await page.locator("input[webkitdirectory]").setInputFiles(bad);
  await see(page, "is refused: 3 problems");
  await expectTexts(marked, verdict);
  await expectTexts(page.locator("li", { hasText: "run_002/" }).locator(".missing .name"), ["parameters.dat"]);
  await see(page, "Left out as junk or by .sluiceignore: 1 file.");
  expect(await page.getByRole("button", { name: /^Upload/ }).count()).toBe(0);
  expect(puts).toEqual([]);
});

test("the editor marks the line of a mistake, and a schema that the stored files break is not saved", async () => {
  const { collection, address } = await freshCollection(clientFor(), { schema: SCHEMA });
  await collection.upload(new MemoryDataSource(runs(1, 1)));
  const page = await open(`/p/${address}/schema`);
  await press(page, "Edit the schema");
  const editor = page.getByRole("textbox", { name: "Schema" });
  await editor.fill('[\n{"name": "a"},\n{"name": "b/", "children": [\n{"name": "c", "min_occurence": 1}]}]');
  await see(page, /^Line 4$/);
  await see(page, 'write "min_occurrence"');
  await editor.fill('[\n{"name": None}]');
  await see(page, /line 2: .*write null/);
  await editor.fill('[{"name": "README.md"}]');
  await press(page, "Save the schema");
  await expectTexts(page.getByRole("region", { name: "Verdict" }).locator(".marked .name"), ["run_001/"]);
  expect((await collection.refresh()).schema).toEqual(SCHEMA);
});

test("2,000 files and a multipart file go by presigned URL, resume after a reload, and download whole", async () => {
  const { collection, address } = await freshCollection(clientFor(), { schema: SCHEMA });
  const large = noise(33 * MiB);
  const folder = tempTree({ ...runs(10, 199), "run_001/out_999.vtk": large });
  const page = await open(`/p/${address}/upload/`);
  const puts = putsOf(page);
  const lastPart = /partNumber=3/;
  await page.route(lastPart, () => {});
  await drop(page, folder);
  await press(page, "Upload 2,001 files");
  await see(page, /2,000 of 2,001 files · 32\.\d MiB of/);
  await see(page, /B\/s/);
  expect(puts.map(({ searchParams }) => searchParams.get("partNumber")).sort()).toEqual(["1", "2", "3", null]);
  expect(puts.every(({ searchParams }) => searchParams.has("X-Amz-Signature"))).toBe(true);
  expect(await collection.listItems()).toEqual([]);

  await page.reload();
  await page.unroute(lastPart);
  await see(page, "An upload here did not finish");
  puts.length = 0;
  await drop(page, folder);
  await press(page, "Upload 2,001 files");
  await see(page, "Stored 2,001 files in version 1. 1.0 MiB sent.");
  expect(puts.map(({ searchParams }) => searchParams.get("partNumber"))).toEqual(["3"]);
  expect(await storedTree(collection)).toEqual(treeOf(folder));

  await page.goto(page.url().replace("/upload/", "/files/run_001/out_999.vtk"));
  const saved = await download(page);
  expect([saved.name, sha256(saved.bytes)]).toEqual(["out_999.vtk", sha256(large)]);
});

test("an upload through the Worker leaves out what is unexpected, makes a version, and outlives its token", async () => {
  const server = SERVERS[1];
  const { collection, address } = await freshCollection(clientFor(server), { schema: SCHEMA });
  await collection.upload(new MemoryDataSource(runs(1, 0)));
  const page = await open(`/p/${address}/upload/`, { server });
  await drop(page, join(tempTree({ "run_002/parameters.dat": "2", "run_002/notes.txt": "stray" }), "run_002"));
  await see(page, "is refused: 2 problems");
  await page.getByLabel("Include the folder itself").click();
  await see(page, "is refused: 1 problem");
  await page.getByLabel("Make a new version").check();
  await page.getByLabel("Message").fill("the second run");
  const expired = { status: 401, json: { code: "unauthorized", error: "The token has expired." } };
  await page.route(/\/commit$/, (route) => route.fulfill(expired), { times: 1 });
  await Promise.all([page.waitForRequest(/auth\/token$/), press(page, "Upload the other 1 file")]);
  await see(page, "Stored 1 file in version 2, 1 left out.");
  await follow(page, "Versions");
  await see(page, "the second run");
  await follow(page, "Changes in version 2");
  await expectTexts(page.locator("tbody tr"), ["added/run_002/", "added/run_002/parameters.dat1 B"]);
});

test("an upload can be cancelled, goes on behind other pages, and resumes when the connection is back", async () => {
  const { collection, address } = await freshCollection();
  const page = await open(`/p/${address}/upload/`);
  const folder = tempTree({ "a.txt": "kept", "empty/": null });
  await page.route(/X-Amz-Signature/, () => {}, { times: 1 });
  await drop(page, folder);
  await Promise.all([page.waitForRequest(/X-Amz-Signature/), press(page, "Upload 1 file")]);
  await follow(page, "Files");
  await follow(page, /0% uploaded/);
  await press(page, "Cancel");
  await see(page, "Upload cancelled");
  await page.context().setOffline(true);
  await press(page, "Resume");
  await see(page, "Check your network, then resume.");
  expect(await collection.listItems()).toEqual([]);
  await page.context().setOffline(false);
  await see(page, "Upload complete");
  expect(await storedTree(collection)).toEqual(treeOf(folder));
});

test("the page may send to R2's hosts, and a bucket that turns it away is met with the CORS policy", async () => {
  const { address } = await freshCollection();
  // No request for this name leaves the browser: the route below fails it, as a refused preflight would.
  const mocked = "https://account.r2.cloudflarestorage.com";
  const page = await open(`/p/${address}/upload/`, { mocked });
  const headers = new Set<string>();
  await page.route(`${mocked}/**`, (route) => route.abort());
  await page.route(/\/objects$/, async (route) => {
    const json = await (await route.fetch()).json();
    for (const name of Object.keys(json.ticket.headers)) headers.add(name.toLowerCase());
    await route.fulfill({ json: { ...json, ticket: { ...json.ticket, url: `${mocked}/sluice/object` } } });
  });
  await drop(page, tempTree({ "a.txt": "text" }));
  await press(page, "Upload 1 file");
  const [rule] = JSON.parse(await page.getByRole("figure", { name: "CORS policy" }).locator("code").innerText()).rules;
  expect(rule.allowed.headers).toEqual(expect.arrayContaining([...headers]));
  await page.unrouteAll();
  await press(page, "Resume");
  await see(page, "Upload complete");
});

async function linkFrom(page, button: string, path?: string): Promise<string> {
  await press(page, button);
  if (path)
    await page
      .getByRole("dialog")
      .getByLabel(/^Folder/)
      .fill(path);
  await press(page, "Create the link");
  const url = await page.getByRole("figure").locator("code").innerText();
  await confirm(page, "Done");
  return url;
}

test("an upload link adds files without a key, overwrites nothing, and says so once it is revoked", async () => {
  const { collection, address } = await freshCollection();
  await collection.upload(new MemoryDataSource({ "inbox/taken.txt": "ours", "inbox/private.txt": "ours" }));
  const admin = await open(`/p/${address}/links`);
  const partner = await open(await linkFrom(admin, "New upload link", "/inbox/"), { key: null });
  await drop(partner, tempTree({ "taken.txt": "theirs", "new.txt": "theirs" }));
  await expectTexts(partner.locator(".marked .name"), ["taken.txt"]);
  expect(partner.url()).not.toContain("#");
  expect(await partner.locator("body").innerText()).not.toMatch(/private|Replace|version|Projects/);
  await drop(partner, tempTree({ "new.txt": "theirs" }));
  await press(partner, "Upload 1 file");
  await see(partner, "Stored 1 file.");
  const texts = await Promise.all(
    (await collection.listItems("inbox")).map(async (item) => [item.name, await item.text()]),
  );
  expect(Object.fromEntries(texts)).toEqual({ "new.txt": "theirs", "private.txt": "ours", "taken.txt": "ours" });

  await press(admin, "Revoke /inbox/");
  await confirm(admin, "Revoke");
  await expect
    .poll(() => partner.reload().then(() => partner.locator("h1, h2").first().innerText()), PATIENCE)
    .toBe("This link does not work");
  await see(partner, "ask whoever sent it for a new one");
});

test("a share link shows a folder or a file as it was, and nothing beside it", async () => {
  const { collection, address } = await freshCollection();
  await collection.upload(
    new MemoryDataSource({ "open/a.txt": "as it was", "open/in/b.txt": "inner", "closed.txt": "hidden" }),
  );
  const url = await linkFrom(await open(`/p/${address}/files/open/`), "Share");
  const ofFile = await collection.createLink({ kind: "share", path: "open/in/b.txt" });
  await collection.upload(new MemoryDataSource({ "open/a.txt": "changed", "open/later.txt": "later" }));
  const page = await open(url, { key: null });
  await expectListing(page, ["a.txt", "in/"]);
  // The archive is not compressed: each name is followed by its file.
  const archive = await download(page);
  expect([archive.name, archive.bytes.toString("latin1")]).toEqual([
    "open.zip",
    expect.stringMatching(/a\.txtas it was.*in\/b\.txtinner/s),
  ]);
  await follow(page, /^a\.txt/);
  await see(page, "as it was");
  expect((await download(page)).bytes.toString()).toBe("as it was");
  await page.goto(new URL("/link/closed.txt", url).href);
  await see(page, "Not found");
  await page.goto(new URL(`/p/${address}`, url).href);
  await see(page, "Sign in to Sluice");
  await page.goto(ofFile.url);
  await see(page, "inner");
  expect((await download(page)).name).toBe("b.txt");
});
