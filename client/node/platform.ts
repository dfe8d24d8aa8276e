import { createHash } from "node:crypto";
import type { Platform } from "../platform.ts";
import { downloadToDisk } from "./download/download.ts";
import { sha256Of } from "./hash.ts";

export const platform: Platform = {
  setting: (name) => process.env[name] || undefined,
  sha256: sha256Of,
  async hasher(algorithm) {
    const hash = createHash(algorithm);
    return { update: (bytes) => hash.update(bytes), hex: () => hash.digest("hex") };
  },
  // Node's fetch copies a buffer three times, and a stream not at all.
  bodyOf: (bytes) =>
    new ReadableStream({
      start(controller): void {
        controller.enqueue(bytes);
        controller.close();
      },
    }),
  download: downloadToDisk,
};
