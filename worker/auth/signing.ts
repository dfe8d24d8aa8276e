// Everything that is derived from the admin key. Changing that key ends all tokens and relay tickets.
import { sign, verify } from "hono/jwt";
import { toHex, utf8 } from "../../contract/encoding.ts";
import { SluiceError } from "../../contract/errors.ts";
import type { Env } from "../env.ts";

/** What a signature is for. One made for one purpose is worthless for another. */
type Purpose = "token" | "ticket" | "file" | "repeat";

const HMAC = { name: "HMAC", hash: "SHA-256" };
const signingKeys = new Map<string, CryptoKey>();

export function adminKey(env: Env): string {
  const key = env.SLUICE_ADMIN_KEY?.trim();
  if (key) return key;
  const fix = "set one with `wrangler secret put SLUICE_ADMIN_KEY`";
  throw new SluiceError("not_configured", `The server has no SLUICE_ADMIN_KEY and so refuses everything; ${fix}.`);
}

export async function sha256Of(text: string): Promise<string> {
  return toHex(await crypto.subtle.digest("SHA-256", utf8(text)));
}

async function signingKey(env: Env, purpose: Purpose): Promise<CryptoKey> {
  const seed = `sluice ${purpose} ${adminKey(env)}`;
  const key =
    signingKeys.get(seed) ??
    (await crypto.subtle.importKey("raw", utf8(await sha256Of(seed)), HMAC, true, ["sign", "verify"]));
  signingKeys.set(seed, key);
  return key;
}

export async function signClaims(env: Env, purpose: Purpose, claims: object, seconds: number): Promise<string> {
  const exp = Math.floor(Date.now() / 1000) + seconds;
  return sign({ ...claims, exp }, await signingKey(env, purpose), "HS256");
}

/** The claims of a JWT that this server signed and that has not expired, or null. */
export async function readClaims<Claims>(env: Env, purpose: Purpose, jwt: string): Promise<Claims | null> {
  const key = await signingKey(env, purpose);
  return verify(jwt, key, "HS256").then(
    (claims) => claims as Claims,
    () => null,
  );
}

/** 64 hex digits that are the same for the same text, and that nobody else can compute. */
export async function fingerprint(env: Env, text: string): Promise<string> {
  return toHex(await crypto.subtle.sign(HMAC, await signingKey(env, "repeat"), utf8(text)));
}
