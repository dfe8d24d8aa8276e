// One file of 512 MiB, beside bare presigned calls: with no checksum, and with parts' MD5s that are known beforehand.
import assert from "node:assert/strict";
import { hash, randomBytes } from "node:crypto";
import { appendFileSync, createWriteStream, rmSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import pLimit from "p-limit";
import { inSeconds, MiB, medians, show, stage, times } from "./stage.ts";

const PART = 16 * MiB;
const PARTS = 32;

export async function large() {
  await using on = await stage();
  const { at, bare, cli, s3 } = on;
  const md5s = Array.from({ length: PARTS }, () => {
    const part = randomBytes(PART);
    appendFileSync(at("big"), part);
    return hash("md5", part, "base64");
  });
  for (const round of [0, 1, 2]) await on.project.createCollection(`${round}`);
  await using file = await open(at("big"));
  const sendParts = async (key, headersOf = (_) => ({})) => {
    const id = await bare("begin", key);
    const parts = await pLimit(4).map(Array(PARTS).keys(), async (n) => {
      const { buffer } = await file.read(Buffer.allocUnsafe(PART), 0, PART, n * PART);
      const place = `${key}?partNumber=${n + 1}&uploadId=${encodeURIComponent(id)}`;
      const reply = await s3("PUT", place, buffer, headersOf(n));
      return { partNumber: n + 1, etag: reply.headers.get("ETag").replaceAll('"', "") };
    });
    assert.equal(await bare("complete", { key, id, parts }), PARTS * PART);
  };
  const up = await medians({
    sluice: (round) => cli(["upload", at("big"), `bench/${round}`]),
    bare: (round) => sendParts(`bare${round}`),
    checked: (round) => sendParts(`checked${round}`, (n) => ({ "Content-MD5": md5s[n] })),
  });
  const checked = (path) => {
    assert.equal(statSync(path).size, PARTS * PART);
    rmSync(path);
  };
  const down = await medians({
    sluice: (round) => cli(["download", `bench/${round}/big`, at("out")]).then(() => checked(at("out", "big"))),
    bare: async (round) =>
      pipeline((await s3("GET", `bare${round}`)).body, createWriteStream(at("copy"))).then(() => checked(at("copy"))),
  });
  for (const [work, { sluice, bare }] of Object.entries({ upload: up, download: down })) {
    show(`${work} 512 MiB`, `${inSeconds(sluice)}, ${times(sluice / bare)} the bare calls' ${inSeconds(bare)}`);
  }
  show(
    "  bare upload with Content-MD5",
    `${inSeconds(up.checked)}; Sluice takes ${times(up.sluice / up.checked)} that`,
  );
}
