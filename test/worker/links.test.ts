import { describe, expect, test } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { api, client, holderOf, newCollection, send, sha256 } from "./api.ts";
import { clock, DAY, purgeAfter } from "./purging.ts";
import { openUpload } from "./raw-upload.ts";

const inDays = (days) => new Date(Date.now() + days * DAY).toISOString();
const source = (files) => new MemoryDataSource(files);
const PRIVATE = { "hidden/in/theirs": "THEIRS", "hidden/in/folder/a": "x", "hidden/index": "NEXT DOOR" };

async function linkTo(files, options, schema?) {
  const made = await newCollection(schema);
  await made.upload(files);
  const link = await made.runs.createLink(options);
  return { ...made, link, holder: await holderOf(link), as: (route, body?) => api(route, body, { key: link.token }) };
}

describe("an upload link", () => {
  const INTO = { kind: "upload", path: "hidden/in", label: "partner" };

  test("adds files to its folder, and may offer them again", async () => {
    const { holder, runs, contents } = await linkTo(PRIVATE, INTO);
    expect(holder).toMatchObject({ kind: "upload", name: "in", path: "/hidden/in/", label: "partner" });
    expect((await holder.upload(source({ a: "1" }), { path: "run" })).files_uploaded).toBe(1);
    expect(await holder.upload(source({ "run/a": "1", b: "2" }))).toMatchObject({
      files_uploaded: 1,
      files_unchanged: 1,
    });
    expect((await holder.upload(source({ b: "3" }))).errors).toEqual(["Conflict: /hidden/in/b is taken"]);
    expect(await contents()).toEqual({ ...PRIVATE, "hidden/in/run/a": "1", "hidden/in/b": "2" });
    expect(await runs.listTrash()).toEqual([]);
  });

  test("is told the same of a taken name, whatever is stored there", async () => {
    const { holder, contents } = await linkTo(PRIVATE, INTO);
    const results = [];
    for (const text of ["THEIRS", "theirs", ""]) results.push(await holder.upload(source({ theirs: text })));
    expect(results).toEqual(
      Array(3).fill({ ...results[0], errors: ["Conflict: /hidden/in/theirs is taken"], bytes_sent: 0 }),
    );
    expect((await holder.upload(source({ folder: "x" }))).errors).toEqual(["Conflict: /hidden/in/folder is taken"]);
    expect(await contents()).toEqual(PRIVATE);
  });

  test("cannot overwrite a file that came while it was sending", async () => {
    const { link, upload, contents } = await linkTo({}, { kind: "upload" });
    const raw = await openUpload("/api/link", { a: "mine" }, {}, link.token);
    await raw.fill();
    await upload({ a: "came" });
    expect([(await raw.commit()).body.status, await contents()]).toEqual(["failed", { a: "came" }]);
  });

  test.each([
    { mode: "replace" },
    { create_new_version: true },
    { schema: null },
    { metadata: { a: 1 } },
    { path: "hidden" },
    { path: "hidden/index2" },
    { manifest: { entries: [{ path: "folder/", metadata: {} }], last: true } },
  ])("cannot ask for %j", async (options) => {
    const { as } = await linkTo(PRIVATE, INTO);
    expect((await as("POST /api/link/uploads", { manifest: { entries: [], last: true }, ...options })).status).toBe(
      403,
    );
  });

  test.each([false, true])("gains nothing from knowing a hash, with dry_run %s", async (dry_run) => {
    const schema = [{ name: "probe", fields: { pin: { type: "number", max: 0 } } }, { pattern: ".*" }];
    const { link, paths } = await linkTo({ secret: '{"pin": 1234}' }, { kind: "upload" }, schema);
    const answers = [];
    for (const text of ['{"pin": 1234}', '{"pin": 9999}']) {
      const raw = await openUpload("/api/link", { copy: text, probe: text }, { dry_run }, link.token);
      answers.push([(await raw.claim()).body, (await raw.commit()).body]);
    }
    expect([answers[0], answers[0][0].needed, await paths()]).toEqual([answers[1], [0, 1], ["/secret"]]);
  });

  test("passes the gate, whose report counts nothing of others'", async () => {
    const schema = [
      {
        name: "in/",
        children: [
          { pattern: "\\d", max_occurrence: 2 },
          { name: "j", fields: { a: { required: true } } },
        ],
      },
    ];
    const { holder } = await linkTo({ "in/1": "1", "in/2": "2" }, { kind: "upload", path: "in" }, schema);
    expect(await holder.upload(source({ 3: "3", j: "{}" }))).toMatchObject({
      errors: ["Too many items: /in/\\d (at most 2)", expect.stringMatching(/^Invalid field: \/in\/j/)],
      bytes_sent: 0,
    });
  });

  test("cannot touch another's session or object", async () => {
    const { C, link } = await linkTo({}, { kind: "upload" });
    const theirs = await openUpload(C, { a: "1" });
    const { id } = await theirs.register("1", "single");
    const own = await openUpload("/api/link", { b: "1" }, {}, link.token);
    expect((await api(`POST /api/uploads/${theirs.id}/commit`, undefined, { key: link.token })).status).toBe(404);
    expect((await own.post(`objects/${id}/complete`)).status).toBe(404);
  });
});

describe("a share link", () => {
  const FOLDER = { kind: "share", path: "hidden/in" };
  const uris = (holder, options?) => Array.fromAsync(holder.walkItems("/", options), ([item]) => item.item_uri);

  test("reads its folder as it was, for as long as it lasts", async () => {
    using time = clock();
    const { holder, upload } = await linkTo(PRIVATE, { ...FOLDER, expires_at: inDays(30) });
    await upload({ "hidden/in/theirs": "later", "hidden/in/new": "later" }, { mode: "replace" });
    time.pass(29.9);
    await purgeAfter(0);
    expect(await uris(holder, { page_size: 1 })).toEqual(["/folder/", "/folder/a", "/theirs"]);
    const file = await holder.getItem("theirs");
    expect([await file.text(), (await api(`GET ${await file.url()}`)).text]).toEqual(["THEIRS", "THEIRS"]);
    time.pass(0.2);
    await expect(holder.listItems()).rejects.toThrow(/link expired at .*ask whoever sent it/);
  });

  test("of a file shows nothing beside it", async () => {
    const { holder, as } = await linkTo(PRIVATE, { kind: "share", path: "hidden/in/theirs" });
    expect([holder.name, holder.is_folder, await uris(holder)]).toEqual(["theirs", false, ["/theirs"]]);
    expect((await as("GET /api/link/content")).text).toBe("THEIRS");
    for (const path of ["folder", "folder/a", "theirs/"])
      expect((await as(`GET /api/link/item?path=${path}`)).status).toBe(404);
  });

  test("reaches nothing outside by path, cursor, version, range or ticket", async () => {
    const { as, link, upload } = await linkTo(PRIVATE, FOLDER);
    await upload({ "hidden/in/theirs": "NEWER" }, { create_new_version: true });
    for (const path of ["../index", "..\\index", "/hidden/index", "dex"]) {
      expect((await as(`GET /api/link/content?path=${path}`)).status).toBeOneOf([400, 404]);
      const [ticket] = (await as("POST /api/link/downloads/tickets", { objects: [path] })).body.tickets;
      expect((await send(ticket.url)).status).toBeOneOf([400, 404]);
    }
    expect((await as(`GET /api/link/items?path=folder&cursor=${btoa('"theirs"')}`)).status).toBe(400);
    expect((await as("GET /api/link/content?path=theirs&version=2")).text).toBe("THEIRS");
    const headers = { Range: "bytes=0-999" };
    expect((await api("GET /api/link/content?path=theirs", undefined, { key: link.token, headers })).text).toBe(
      "THEIRS",
    );
  });

  test("is told neither the folders above nor where the bytes lie", async () => {
    const { as, runs } = await linkTo(PRIVATE, FOLDER);
    const routes = ["", "/items?page_size=1", "/item?path=none", "/content?path=folder", "/content/ticket?path=theirs"];
    const replies = await Promise.all([
      ...routes.map((route) => as(`GET /api/link${route}`)),
      as("POST /api/link/downloads", {}),
    ]);
    const decoded = (text) => text.replace(/[\w-]{8,}/g, (word) => `${word} ${Buffer.from(word, "base64url")}`);
    for (const { text } of replies) expect(decoded(text)).not.toMatch(new RegExp(`hidden|${runs.uuid}`));
    expect(replies.at(-1).body.items.at(-1)).toEqual({
      path: "theirs",
      size: 6,
      sha256: await sha256("THEIRS"),
      object: "/theirs",
      offset: 0,
    });
  });

  test("outlasts the trash period only for a frozen version", async () => {
    using time = clock();
    const { runs, upload } = await linkTo({ a: "cited" }, { kind: "share" });
    const wanted = { kind: "share", version: 1, expires_at: inDays(365) };
    await expect(runs.createLink(wanted)).rejects.toThrow(/30 days at most.*frozen version/);
    await upload({ a: "newer" }, { create_new_version: true });
    const link = await runs.createLink(wanted);
    time.pass(300);
    await purgeAfter(0);
    expect(await (await (await holderOf(link)).getItem("a")).text()).toBe("cited");
  });
});

describe("a link", () => {
  test("ends when it is revoked, when its key is, or when its collection is deleted", async () => {
    const { project, runs, upload } = await newCollection();
    await upload({ a: "1" });
    const key = await client().keys.create({ label: "maker", role: "write", expires_at: inDays(2) });
    const asMaker = await client(key.key).get(`${project.name}/runs`);
    await expect(asMaker.createLink({ kind: "share", expires_at: inDays(3) })).rejects.toThrow(/link that outlasts/);
    const links = [
      await runs.createLink({ kind: "share" }),
      await asMaker.createLink({ kind: "share" }),
      await runs.createLink({ kind: "share" }),
    ];
    expect([(await runs.listLinks()).length, await asMaker.listLinks()]).toMatchObject([
      3,
      [{ expires_at: key.expires_at }],
    ]);
    expect(JSON.stringify(await runs.listLinks())).not.toContain("sll_");
    await expect(asMaker.revokeLink(links[0].id)).rejects.toMatchObject({ status: 404 });
    const endings = [() => runs.revokeLink(links[0].id), () => client().keys.revoke(key.id), () => runs.delete()];
    for (const [at, end] of endings.entries()) {
      const holder = await holderOf(links[at]);
      const url = await (await holder.getItem("a")).url();
      await end();
      await expect(holder.listItems()).rejects.toMatchObject({
        status: 401,
        message: expect.stringMatching(/^The link/),
      });
      expect((await send(url)).status).toBe(401);
    }
  });
});

test("a file's address serves that file alone, as a download, for minutes", async () => {
  using time = clock();
  const { runs, upload } = await newCollection();
  await upload({ "a.html": "<script>1</script>", b: "2" });
  const url = await (await runs.getItem("a.html")).url();
  const reply = await api(`GET ${url}&path=b`);
  expect([reply.text, reply.headers.get("Content-Type")]).toEqual(["<script>1</script>", "application/octet-stream"]);
  expect((await api("GET /api/projects", undefined, { key: url.split("=")[1] })).status).toBe(401);
  time.pass(16 / 24 / 60);
  expect((await send(url)).status).toBe(403);
});
