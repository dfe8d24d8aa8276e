import { toHex } from "../../contract/encoding.ts";
import { fingerprint } from "../auth/signing.ts";
import { bodyChecksum } from "./body.ts";
import type { SignedCall } from "./route.ts";

/**
 * 64 unguessable hex digits from which to name what a request makes. A request that is repeated with its
 * `Idempotency-Key` gets the same ones, and so finds its earlier work instead of doing it again.
 */
export async function requestSeed({ env, request, caller }: SignedCall): Promise<string> {
  const key = request.headers.get("Idempotency-Key");
  if (!key) return toHex(crypto.getRandomValues(new Uint8Array(32)));
  const { pathname, search } = new URL(request.url);
  return fingerprint(env, JSON.stringify([caller.id, request.method, pathname, search, key, bodyChecksum(request)]));
}

export function uuidFrom(seed: string): string {
  return seed.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, "$1-$2-4$3-8$4-$5");
}
