// What an upload uses of the things that Cloudflare bills, for files of four sizes.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { Sluice } from "../../client/index.ts";
import { LocalDataSource } from "../../client/node/index.ts";
import { RUNS, show, stage, writeTree } from "./stage.ts";

const UPLOADS = [
  ["4 KiB", 4096, 20_000],
  ["1 MB", 1e6, 96],
  ["10 MB", 1e7, 12],
  ["100 MB", 1e8, 3],
] as const;

export async function costs() {
  await using on = await stage();
  let [puts, requests] = [0, 0];
  const onRequest = ({ method }) => void (method === "PUT" ? puts++ : requests++);
  const project = await new Sluice({ url: on.url, apiKey: on.apiKey, onRequest }).getProject("bench");
  for (const [name, size, count] of UPLOADS) {
    writeTree(on.at(size), count, RUNS.pathOf, () => randomBytes(size));
    const collection = await project.createCollection(`${size}`, { schema: RUNS.schema });
    await on.bare("cost");
    [puts, requests] = [0, 0];
    assert.equal((await collection.upload(new LocalDataSource(on.at(size)))).files_uploaded, count);
    const { r2Writes, rowsWritten } = await on.bare("cost");
    const [writes, rows, calls] = [puts + r2Writes, rowsWritten, requests].map((all) => +(all / count).toPrecision(3));
    show(`each of ${count} files of ${name}`, `${writes} R2 writes, ${rows} D1 rows, ${calls} Worker requests`);
  }
}
