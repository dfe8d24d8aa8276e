// The console in Chromium: signing in, browsing, roles, the trash and records.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { CLI } from "../../scripts/checkout.ts";
import {
  browserForThisFile,
  confirm,
  download,
  expectListing,
  expectTexts,
  follow,
  PATIENCE,
  press,
  see,
} from "./console.ts";
import { clientFor, freshCollection, freshName, PRESIGNED, tempTree } from "./harness.ts";

const open = browserForThisFile();

async function collectionOf(files, options = {}) {
  const made = await freshCollection();
  expect(await made.collection.upload(new MemoryDataSource(files), options)).toMatchObject({ files_failed: 0 });
  return made;
}

const kept = (page) => page.evaluate(() => [sessionStorage, localStorage].map((area) => Object.values(area)));

test("a key signs in from the keyboard, and is kept for the tab unless the user asks for more", async () => {
  const { adminKey } = PRESIGNED;
  const page = await open("/trash", { key: null });
  expect(await page.getByLabel("API key").getAttribute("type")).toBe("password");
  await page.keyboard.insertText("not a key");
  await page.keyboard.press("Enter");
  await see(page, "That key is not accepted");
  await page.getByLabel("API key").fill(` ${adminKey} `);
  await page.keyboard.press("Enter");
  await see(page, "Deleted projects and collections");
  expect(await kept(page)).toEqual([[adminKey], []]);
  await press(page, "Sign out");
  await page.getByLabel("API key").fill(adminKey);
  await page.getByLabel("Remember me").check();
  await press(page, "Sign in");
  await see(page, "Sign out");
  const another = await page.context().newPage();
  await another.goto(page.url());
  await press(another, "Sign out");
  expect(await kept(another)).toEqual([[], []]);
});

test("the sign-in link's key leaves the address bar, and every page comes with the strict policy", async () => {
  const page = await open("/keys");
  await see(page, "New key");
  expect(page.url()).toBe(`${PRESIGNED.url}/keys`);
  for (const path of ["/", "/p/a/b/files/c.html"]) {
    const policy = (await fetch(PRESIGNED.url + path)).headers.get("Content-Security-Policy");
    expect(policy).toMatch(/^default-src 'none'; script-src 'self';.*frame-ancestors 'none'/);
    expect(policy).not.toContain("unsafe");
  }
});

test("odd names have addresses that survive a reload, and the command shown fetches the same file", async () => {
  const names = ["%3A 50% #1 +q?.txt ", "index.html", `it's "$x".txt`];
  const { address } = await collectionOf(Object.fromEntries(names.map((name) => [`数据 %2F/${name}`, `in ${name}`])));
  const page = await open(`/p/${address}`);
  await follow(page, /^数据/);
  for (const [at, name] of names.entries()) {
    await expectListing(page, names);
    await page.getByRole("listitem").nth(at).click();
    await page.reload();
    await expectTexts(page.getByRole("region", { name: "Preview" }), [`in ${name}`]);
    if (at < names.length - 1) await follow(page.getByRole("navigation", { name: "Path" }), "数据 %2F");
  }
  await press(page, "Command");
  const command = await page.getByRole("figure", { name: "With sluice" }).locator("code").innerText();
  const [cwd, env] = [
    tempTree(),
    { SLUICE_URL: PRESIGNED.url, SLUICE_API_KEY: PRESIGNED.adminKey, NODE: process.execPath, CLI },
  ];
  execFileSync("/bin/sh", ["-c", `sluice() { "$NODE" "$CLI" "$@"; }; ${command}`], { cwd, env });
  expect(readFileSync(join(cwd, names.at(-1)), "utf8")).toBe(`in ${names.at(-1)}`);
});

test("markup in a name, in metadata and in a file stays text, and a stored page never runs", async () => {
  const markup = "<img src=x onerror=alert(1)>";
  const script = "<script>alert(1)</script>";
  const files = {
    [markup]: script,
    "a.csv": `x,y\n${markup},2\n`,
    "a.html": script,
    "a.svg": `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7" onload="alert(1)">${script}</svg>`,
  };
  const { collection, address } = await collectionOf(files, { message: markup });
  await (await collection.getItem("a.html")).setMetadata({ [markup]: script });
  const page = await open(`/p/${address}/versions`);
  const preview = page.getByRole("region", { name: "Preview" });
  await see(page, markup);
  await follow(page, "Files");
  await expectListing(page, Object.keys(files));
  await follow(page, /^a\.html/);
  await expectTexts(preview, [script]);
  await expectTexts(page.getByLabel("Metadata").locator("dt, dd"), [markup, script]);
  expect(await page.locator("main :is(img, script)").count()).toBe(0);
  await page.goBack();
  await follow(page, /^a\.csv/);
  await expectTexts(preview.getByRole("cell"), [markup, "2"]);
  await page.goBack();
  await follow(page, /^a\.svg/);
  const shown = () =>
    preview.getByRole("img").evaluate(({ naturalWidth, src }: HTMLImageElement) => [naturalWidth, src.slice(0, 5)]);
  await expect.poll(shown, PATIENCE).toEqual([7, "data:"]);
  expect((await download(page)).bytes.toString()).toBe(files["a.svg"]);
  for (const name of ["a.html", "a.svg"]) {
    const url = await (await collection.getItem(name)).url();
    const [saved] = await Promise.all([page.waitForEvent("download"), page.evaluate((to) => location.assign(to), url)]);
    expect(saved.suggestedFilename()).toBe(name);
  }
});

test("a long folder is read as far as it is scrolled, draws few rows, and is searched by name and metadata", async () => {
  const names = Array.from({ length: 5000 }, (_, at) => `f${`${at}`.padStart(4, "0")}`);
  const { collection, address } = await collectionOf([
    ...names.map((name) => [name, ""]),
    ["z.json", '{"n":12345678901234567890}'],
  ]);
  await (await collection.getItem("f0042")).setMetadata({ reynolds: 2e5 });
  const page = await open(`/p/${address}`);
  await see(page, "500 items so far");
  await page.getByRole("link", { name: /^f0000/ }).focus();
  await page.keyboard.press("ArrowDown");
  expect(await page.locator(":focus").getAttribute("title")).toBe("f0001");
  await page.waitForFunction(() => {
    scrollTo(0, document.body.scrollHeight);
    return document.querySelector("[title='z.json']");
  });
  await see(page, "5,001 items");
  expect(await page.getByRole("listitem").count()).toBeLessThan(60);
  for (const [text, found] of [
    ["4999", "f4999"],
    ["f0* reynolds >= 1e5", "f0042"],
    ["*.json", "z.json"],
  ]) {
    await page.getByRole("searchbox").fill(text);
    await page.keyboard.press("Enter");
    await expectListing(page, [found]);
  }
  await follow(page, /^z\.json/);
  await expectTexts(page.locator("pre"), ['{\n  "n": 12345678901234567890\n}']);
});

test("a deleted folder and a deleted collection come back from the trash, and a restore overwrites only when told", async () => {
  const { collection, address } = await collectionOf({ "run/a.txt": "first", "b.txt": "b" });
  const page = await open(`/p/${address}/files/run/`);
  await press(page, "Delete folder");
  await confirm(page, "Move to the trash");
  await expectListing(page, ["b.txt"]);
  await collection.upload(new MemoryDataSource({ "run/a.txt": "second" }));
  const text = async () => (await collection.getItem("run/a.txt")).text();
  await follow(page, "Trash");
  await press(page, "Restore /run/");
  await press(page.getByRole("dialog"), "Restore");
  await page.getByLabel("Overwrite").check();
  expect(await text()).toBe("second");
  await confirm(page, "Restore");
  expect(await text()).toBe("first");

  await press(page, "Settings");
  await press(page, "Delete the collection");
  await confirm(page, "Move to the trash");
  await see(page, "No collections yet");
  await follow(page, "Trash");
  await press(page.getByRole("row", { name: address }), "Restore runs");
  await confirm(page, "Restore");
  expect(await text()).toBe("first");
});

test("a key made on the Keys page sees only what its role allows, until it is revoked", async () => {
  const { sluice, project, address } = await collectionOf({ "run/a.txt": "a" });
  const [admin, label] = [await open("/keys"), freshName()];
  await press(admin, "New key");
  await admin.getByLabel("Label").fill(label);
  await admin.getByLabel("Only some projects").check();
  await admin.getByLabel(project.name).check();
  await press(admin, "Create the key");
  const reader = await admin.getByRole("figure").locator("code").innerText();
  await confirm(admin, "Done");
  const writer = (await sluice.keys.create({ label: "writer", role: "write" })).key;
  const pages = [];
  for (const [key, tabs, actions] of [
    [reader, "Files Schema Versions Trash", ["Command", "Download"]],
    [
      writer,
      "Files Upload Schema Versions Trash Links",
      ["Delete", "Metadata", "Command", "Share", "Download", "Upload here"],
    ],
  ] as const) {
    const page = await open(`/p/${address}/files/run/`, { key });
    await expectTexts(page.locator("main :is(button, .button)"), [...actions]);
    await expectTexts(page.locator(".tabs a"), `Projects Records Trash ${tabs}`.split(" "));
    pages.push(page);
  }
  const [page] = pages;
  await follow(page, "Projects");
  await expectTexts(page.locator("tbody a"), [project.name]);
  await press(admin, `Revoke ${label}`);
  await confirm(admin, "Revoke");
  await expect
    .poll(() => page.reload().then(() => page.locator("h1, .notice").last().innerText()), PATIENCE)
    .toContain("That key is not accepted");
});

test("records are filtered and sorted, and the form shows violations at their fields and sends only edits", async () => {
  const fields = {
    sku: { type: "string" },
    mass: { type: "number", max: 500 },
    tags: { type: "array", items: { type: "string" } },
  } as const;
  const records = await clientFor().records(freshName()).create({ fields, primary_key_alias: "sku" });
  await records.insertMany([
    { sku: "007", mass: 5, note: "<b>old</b>" },
    { sku: "a", mass: 50 },
    { sku: "b", mass: 20 },
  ]);
  const page = await open(`/records/${records.name}`);
  const keys = page.locator("tbody td:first-child");
  await see(page, "<b>old</b>");
  const filter = async (text: string) => {
    await page.getByRole("searchbox").fill(text);
    await page.keyboard.press("Enter");
  };
  await filter("mass>=10");
  await expectTexts(keys, ["a", "b"]);
  await follow(page, "mass");
  await expectTexts(keys, ["b", "a"]);
  await filter("sku=007");
  await expectTexts(keys, ["007"]);

  await press(page, "Edit");
  const field = (name: string) => page.getByRole("dialog").getByLabel(new RegExp(`^${name}`));
  await field("mass").fill("12345678901234567890");
  await press(page, "Save");
  await see(page, "too large to be kept exactly");
  await field("mass").fill("900");
  await field("tags").fill('["x", 1]');
  await press(page, "Save");
  await expectTexts(page.locator(".invalid .problem"), [
    expect.stringContaining("500"),
    expect.stringContaining("tags[1]"),
  ]);
  await records.update("007", { note: "edited elsewhere" });
  await field("mass").fill("9");
  await field("tags").fill('["x",]');
  await confirm(page, "Save");
  await see(page, "edited elsewhere");
  expect(await records.get("007")).toMatchObject({ mass: 9, tags: ["x"], note: "edited elsewhere" });

  await press(page, "Edit");
  await confirm(page, "Move to the trash");
  await follow(page, "Trash");
  await press(page, "Restore");
  await see(page, "The trash is empty");
  await follow(page.getByRole("navigation", { name: "Record collection" }), "Records");
  await press(page, "New record");
  await field("sku").fill("c");
  await confirm(page, "Save");
  await see(page, "4 records");
});
