import { toHex } from "../../contract/encoding.ts";
import { SluiceError } from "../../contract/errors.ts";
import type { Platform } from "../platform.ts";

const TURN_MS = 10;
let turnBegan = 0;
let waiting: Promise<void> | undefined;

/** A message, since a tab in the background gets a timer only once a second. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      [turnBegan, waiting] = [performance.now(), undefined];
      resolve();
    };
    port2.postMessage(null);
  });
}

export const platform: Platform = {
  setting: () => undefined,
  sha256: async (bytes) => toHex(await crypto.subtle.digest("SHA-256", bytes as BufferSource)),
  // Web Crypto hashes nothing in pieces and has no MD5, so a library is loaded for large files.
  async hasher(algorithm) {
    const hash = (await import("./hashes.ts"))[algorithm].create();
    return { update: (bytes) => hash.update(bytes), hex: () => toHex(hash.digest()) };
  },
  giveWay() {
    if ("document" in globalThis && performance.now() - turnBegan > TURN_MS) waiting ??= nextTask();
    return waiting;
  },
  async download() {
    throw new SluiceError("usage", "download() writes to a disk and needs Node; here, use stream(), text() or json().");
  },
};
