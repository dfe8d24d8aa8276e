import { toHex } from "../../contract/encoding.ts";
import { SluiceError } from "../../contract/errors.ts";
import type { Platform } from "../platform.ts";

export const platform: Platform = {
  setting: () => undefined,
  sha256: async (bytes) => toHex(await crypto.subtle.digest("SHA-256", bytes as BufferSource)),
  // Web Crypto hashes nothing in pieces and has no MD5, so a library is loaded for large files.
  async hasher(algorithm) {
    const hash = (await import("./hashes.ts"))[algorithm].create();
    return { update: (bytes) => hash.update(bytes), hex: () => toHex(hash.digest()) };
  },
  async download() {
    throw new SluiceError("usage", "download() writes to a disk and needs Node; here, use stream(), text() or json().");
  },
};
