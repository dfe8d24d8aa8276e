import { toHex } from "../../contract/encoding.ts";
import { limitExceeded, messageOf, SluiceError } from "../../contract/errors.ts";
import { LIMITS } from "../../contract/limits.ts";
import { wouldBeRounded } from "../../contract/numbers.ts";
import { decodeText } from "../../contract/text.ts";
import { printable, shorten } from "../../contract/wording.ts";

/** Room for the deepest schema, which takes two levels for each folder. Data has its own, lower limit. */
const MAX_NESTING = 2 * LIMITS.path_depth + 8;

const checksums = new WeakMap<Request, string>();

/** The SHA-256 of the body that `readJson` has read. Writing its value out again would double it in memory. */
export function bodyChecksum(request: Request): string | undefined {
  return checksums.get(request);
}

/** A caller without a key gets the small one, so that strangers cannot fill the Worker's memory. */
export type BodyLimit = "request_bytes" | "sign_in_bytes";

/** The request's JSON, or undefined if it has no body. */
export async function readJson(request: Request, limit: BodyLimit): Promise<unknown> {
  const text = await readText(request, limit);
  if (text.trim() === "") return undefined;
  inspect(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's own message may quote the body, and a body may hold a key.
    const place = /line \d+ column \d+/.exec(messageOf(error))?.[0];
    const fix = "put keys and text in double quotes, double every backslash, and close every bracket";
    throw new SluiceError("invalid_json", `The body is not valid JSON${place ? ` at ${place}` : ""}; ${fix}.`);
  }
}

async function readText(request: Request, limit: BodyLimit): Promise<string> {
  const bytes = await readBytes(request, limit);
  checksums.set(request, toHex(await crypto.subtle.digest("SHA-256", bytes)));
  return decodeText(bytes, "The body", "invalid_json");
}

async function readBytes(request: Request, limit: BodyLimit): Promise<Uint8Array> {
  const fix = limit === "request_bytes" ? "send it in smaller pieces" : "send the key alone";
  const tooLarge = (): SluiceError => limitExceeded(limit, "The request", fix);
  const declared = request.headers.get("Content-Length");
  if (Number(declared) > LIMITS[limit]) throw tooLarge();
  if (declared !== null || !request.body) return new Uint8Array(await request.arrayBuffer());
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of request.body.values({ preventCancel: true })) {
    size += chunk.length;
    if (size > LIMITS[limit]) throw tooLarge();
    chunks.push(chunk);
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

/**
 * Refuses what parsing would mishandle: nesting that overflows a stack, numbers that it would change, and more values
 * than fit in memory, where the two bytes of `{}` take up some fifty.
 */
function inspect(text: string): void {
  let [depth, values] = [0, 1];
  let justOpened = false;
  for (let at = 0; at < text.length; at++) {
    const char = text[at] as string;
    if (char <= " ") continue;
    if (justOpened && char !== "]" && char !== "}") values++;
    justOpened = char === "[" || char === "{";
    if (char === '"') at = endOfString(text, at + 1) - 1;
    else if (char === "," || char === ":") values++;
    else if (char === "]" || char === "}") depth--;
    else if (char >= "0" && char <= "9") at = endOfNumber(text, at) - 1;
    else if (justOpened && ++depth > MAX_NESTING) throw limitExceeded("json_depth", "The body", "flatten it");
  }
  if (values <= LIMITS.request_values) return;
  throw limitExceeded("request_values", "The number of keys and values", "send the request in smaller pieces");
}

function endOfNumber(text: string, start: number): number {
  let end = start;
  let exponent = false;
  for (let char = text[end] ?? ""; ; char = text[++end] ?? "") {
    if (char === "e" || char === "E") exponent = true;
    else if (!(char >= "0" && char <= "9") && char !== "." && char !== "+" && char !== "-") break;
  }
  if (exponent || end - start > 15) checkNumber(text.slice(start, end));
  return end;
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start); end !== -1; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - backslashes - 1] === "\\") backslashes++;
    if (backslashes % 2 === 0) return end + 1;
  }
  return text.length;
}

function checkNumber(digits: string): void {
  if (!wouldBeRounded(digits) && Number(digits) !== Number.POSITIVE_INFINITY) return;
  const message = `The number ${printable(shorten(digits, 40))} is too large to keep exactly; send it as text.`;
  throw new SluiceError("invalid_json", message);
}
