import { expect, test } from "vitest";
import { cli, freshCollection, noise, tempTree, treeOf } from "./harness.ts";

test("someone without a key uploads by one link and downloads by another, until it is revoked", async () => {
  const { address } = await freshCollection();
  const stranger = { server: null };
  const [folder, copy] = [tempTree({ "a #1/b%.bin": noise(1_500_000), c: "c", "empty/": null }), tempTree()];
  const upload = (await cli(["link", "upload", `${address}/in`, "--expires", "2h"])).stdout.trim();
  expect((await cli(["upload", folder, upload], stranger)).code).toBe(0);
  expect(await cli(["download", upload, copy], stranger)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("upload link cannot"),
  });
  const share = (await cli(["link", "share", `${address}/in`, "--json"])).json();
  expect((await cli(["download", share.url, copy], stranger)).code).toBe(0);
  expect(treeOf(copy)).toEqual(treeOf(folder));
  await cli(["link", "revoke", address, share.id]);
  expect((await cli(["link", "ls", address])).stdout).toMatch(/^link-\w+ {2}upload {2}\/in\/ .*\n$/);
  expect(await cli(["download", share.url, copy], stranger)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("was revoked"),
  });
});
