import * as crypto from "node:crypto";
import { createReadStream } from "node:fs";
import { MiB } from "../../contract/limits.ts";

export function sha256Of(bytes: Uint8Array): string {
  // The one-shot form, twice as fast on small files, came with Node 20.12.
  return crypto.hash ? crypto.hash("sha256", bytes) : crypto.createHash("sha256").update(bytes).digest("hex");
}

export async function sha256OfFile(path: string, signal?: AbortSignal): Promise<string> {
  const hash = crypto.createHash("sha256");
  for await (const chunk of createReadStream(path, { highWaterMark: MiB, signal })) hash.update(chunk);
  return hash.digest("hex");
}
