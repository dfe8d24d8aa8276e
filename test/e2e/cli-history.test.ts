import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { MemoryDataSource } from "../../client/index.ts";
import { startServer } from "../../scripts/local-server.ts";
import { cli, clientFor, freshCollection, tempTree, treeOf } from "./harness.ts";

async function withFiles(files, sluice = clientFor()) {
  const made = await freshCollection(sluice);
  const upload = (more, options?) => made.collection.upload(new MemoryDataSource(more), options);
  await upload(files);
  return { ...made, upload };
}

test("versions and diff show the history, with messages as plain text", async () => {
  const { address, upload } = await withFiles({ a: "1", b: "2" });
  await upload({ a: "11", c: "3" }, { mode: "replace", create_new_version: true, message: "finer\x1b[2J mesh" });
  expect((await cli(["versions", address])).stdout).toMatch(
    /^1 .* admin {2}2 files, 2 B\n2 .* 2 files, 3 B {2}finer\\x1b\[2J mesh\n$/,
  );
  expect((await cli(["diff", address, "1", "2"])).stdout).toBe("changed  /a\nremoved  /b\nadded    /c\n");
  expect(await cli(["diff", address, "1", "7"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("versions 1 to 2"),
  });
});

test("rm asks first with count and size, and trash and restore undo it", async () => {
  const { address, collection } = await withFiles({ "d/a": "1", "d/b": "22" });
  const unanswered = await cli(["rm", `${address}/d`]);
  expect(unanswered).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/\(2 files, 3 B\) to the trash\?.*--yes/s),
  });
  expect((await cli(["rm", `${address}/`, "--yes"])).code).toBe(2);
  expect((await collection.refresh()).file_count).toBe(2);
  expect((await cli(["rm", `${address}/d`], { input: "y\n" })).code).toBe(0);
  expect((await cli(["trash", address])).stdout).toMatch(/\/d\/ {2}\(2 files, 3 B; deleted by admin, kept until 20/);
  expect((await cli(["restore", `${address}/d`, "--to", "e"])).stdout).toBe("Restored 2 files to /e/.\n");
});

test("a project goes to the trash and comes back, and a taken name is a conflict", async () => {
  const { sluice, project, address } = await withFiles({ a: "1" });
  expect((await cli(["rm", project.name, "--yes", "--json"])).json()).toMatchObject({ kind: "project", file_count: 1 });
  expect((await cli(["trash", project.name, "--json"])).json()).toMatchObject([{ id: project.uuid }]);
  await sluice.createProject(project.name);
  expect((await cli(["restore", project.name, "--json"])).json().code).toBe("conflict");
  expect((await cli(["restore", project.name, "--overwrite"])).code).toBe(0);
  expect(await (await sluice.get(`${address}/a`)).text()).toBe("1");
});

// The purge would take the shared servers' open uploads for abandoned, so this has a server of its own.
test("the cron purges on day 31, in the middle of a download of the pack that it rewrites", async () => {
  const [data, adminKey] = [mkdtempSync(join(tmpdir(), "sluice-purge-")), "purge-test-key"];
  const { url, stop } = await startServer({ port: 0, data, adminKey, presign: true });
  onTestFinished(() => stop().then(() => rmSync(data, { recursive: true, force: true })));
  const server = { transport: "presigned" as const, url, adminKey };
  const cron = async (days) =>
    expect((await fetch(`${url}/cdn-cgi/local/scheduled?time=${Date.now() + days * 86_400_000}`)).status).toBe(200);
  const neighbours = { a: "left", z: "right" };
  const { address, collection } = await withFiles({ ...neighbours, secret: "SECRET" }, clientFor(server));
  await collection.deleteItem("secret");
  await cron(29);
  await collection.restore("secret");
  await collection.deleteItem("secret");

  const packs = [];
  const onRequest = async (request) => {
    if (request.url.includes("/r2/s3/") && packs.push(request.url) === 1) await cron(31);
  };
  const copy = tempTree();
  expect((await (await clientFor(server, { onRequest }).get(address)).download(copy)).status).toBe("completed");
  expect(treeOf(copy)).toEqual(treeOf(tempTree(neighbours)));
  expect([(await fetch(packs[0])).status, await (await fetch(packs.at(-1))).text()]).toEqual([404, "leftright"]);
  await expect(collection.restore("secret")).rejects.toMatchObject({ status: 404 });
});
