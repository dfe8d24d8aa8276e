import { AwsClient } from "aws4fetch";
import { expect, test } from "vitest";
import { LocalDataSource } from "../../client/node/index.ts";
import { SMALL_FILE_BYTES } from "../../contract/storage.ts";
import { LOCAL_S3 } from "../../scripts/local-server.ts";
import { cli, clientFor, freshCollection, noise, tempTree, treeOf } from "./harness.ts";

const { R2_ACCESS_KEY_ID: accessKeyId, R2_SECRET_ACCESS_KEY: secretAccessKey } = LOCAL_S3;
const bucket = new AwsClient({ accessKeyId, secretAccessKey, service: "s3", region: "auto" });

test("a damaged and a lost object make a download partial, verify names their files, and an upload repairs them", async () => {
  const objects = [];
  const onRequest = ({ method, url }) => void (method === "PUT" && objects.push(url.split("?")[0]));
  const { collection, address } = await freshCollection(clientFor(undefined, { concurrency: 1, onRequest }));
  const lost = noise(SMALL_FILE_BYTES + 1);
  const [folder, copy] = [tempTree({ changed: "first", lost, sound: "second" }), tempTree()];
  await collection.upload(new LocalDataSource(folder));
  const [single, pack] = objects;
  expect((await bucket.fetch(single, { method: "DELETE" })).ok).toBe(true);
  expect((await bucket.fetch(pack, { method: "PUT", body: "firsTsecond" })).ok).toBe(true);

  const download = await cli(["download", address, copy, "--json"]);
  expect([download.code, download.json()]).toMatchObject([1, { status: "partial", files_failed: 2 }]);
  expect(download.json().errors.sort()).toEqual([
    expect.stringMatching(/^changed .*sluice verify/),
    expect.stringMatching(/^lost .*sluice verify/),
  ]);
  expect(treeOf(copy)).toEqual(treeOf(tempTree({ sound: "second" })));

  const verify = await cli(["verify", address, "--deep"]);
  expect(verify.code).toBe(1);
  expect(verify.stdout).toContain(
    "Damaged: 2 files.\n  corrupt  /changed  (version 1)\n  missing  /lost  (version 1)\n",
  );

  const repair = await collection.upload(new LocalDataSource(folder));
  expect(repair).toMatchObject({ status: "completed", bytes_sent: "first".length + lost.length });
  expect(await cli(["verify", address, "--deep"])).toMatchObject({ code: 0, stdout: expect.stringContaining("sound") });
  expect((await collection.download(copy)).status).toBe("completed");
  expect(treeOf(copy)).toEqual(treeOf(folder));
});
