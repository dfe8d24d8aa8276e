import { toHex } from "./encoding.ts";

/** On each JSON reply, and of its bytes before compression. A reply that was changed on the way may still parse. */
export const CHECKSUM_HEADER = "X-Reply-Sha256";

export async function checksumOf(bytes: ArrayBuffer): Promise<string> {
  return toHex(await crypto.subtle.digest("SHA-256", bytes));
}
