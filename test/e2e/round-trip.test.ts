import { describe, expect, test } from "vitest";
import { LocalDataSource } from "../../client/node/index.ts";
import { cli, clientFor, freshCollection, noise, SERVERS, tempTree, treeOf } from "./harness.ts";

describe.each(SERVERS)("by the $transport transport", (server) => {
  test("a folder comes back byte for byte", async () => {
    const { collection, address } = await freshCollection(clientFor(server));
    const [folder, copy] = [tempTree({ "a/b.bin": noise(5000), "empty/": null }), tempTree()];
    await collection.upload(new LocalDataSource(folder));
    expect((await cli(["download", address, copy], { server })).code).toBe(0);
    expect(treeOf(copy)).toEqual(treeOf(folder));
  });
});
