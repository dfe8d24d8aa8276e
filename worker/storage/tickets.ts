// A ticket lets its holder make one exact request: to R2 itself where there are S3 credentials, or else
// to the Worker's relay. Either way the length and checksum are signed, so a ticket that is used twice
// writes the same bytes twice.
import { AwsV4Signer } from "aws4fetch";
import { fromHex, toBase64 } from "../../contract/encoding.ts";
import type { Ticket } from "../../contract/wire/common.ts";
import { signClaims } from "../auth/signing.ts";
import type { Env } from "../env.ts";

export const TICKET_SECONDS = 15 * 60;
export const RELAY_PATH = "/api/objects";

export type Permit =
  | { action: "read"; key: string }
  | { action: "put"; key: string; size: number; sha256: string }
  | { action: "part"; key: string; size: number; md5: string; multipart_id: string; number: number };

export type IssueTicket = (permit: Permit) => Promise<Ticket>;

export function presigns(env: Env): boolean {
  return Boolean(env.R2_S3_URL && env.R2_ACCESS_KEY_ID && env.R2_SECRET_ACCESS_KEY);
}

/** `requestUrl` is where the caller reached this Worker. */
export function ticketOffice(env: Env, requestUrl: string): IssueTicket {
  const derivedKeys = new Map<string, ArrayBuffer>();
  return async (permit) => {
    const method = permit.action === "read" ? "GET" : "PUT";
    if (presigns(env)) return presign(env, new URL(env.R2_S3_URL as string, requestUrl), method, permit, derivedKeys);
    const headers = { Authorization: `Bearer ${await signClaims(env, "ticket", permit, TICKET_SECONDS)}` };
    return { url: new URL(RELAY_PATH, requestUrl).href, method, headers };
  };
}

async function presign(
  env: Env,
  bucket: URL,
  method: Ticket["method"],
  permit: Permit,
  cache: Map<string, ArrayBuffer>,
): Promise<Ticket> {
  const url = new URL(`${bucket.href.replace(/\/$/, "")}/${permit.key}?X-Amz-Expires=${TICKET_SECONDS}`);
  const headers: Record<string, string> = {};
  if (permit.action === "put") headers["x-amz-checksum-sha256"] = toBase64(fromHex(permit.sha256));
  if (permit.action === "part") {
    headers["Content-MD5"] = toBase64(fromHex(permit.md5));
    url.searchParams.set("partNumber", `${permit.number}`);
    url.searchParams.set("uploadId", permit.multipart_id);
  }
  // The length is signed but not handed out: every HTTP client sets it, and a browser forbids doing so.
  const signed = await new AwsV4Signer({
    url: url.href,
    method,
    headers: permit.action === "read" ? {} : { ...headers, "Content-Length": `${permit.size}` },
    accessKeyId: env.R2_ACCESS_KEY_ID as string,
    secretAccessKey: env.R2_SECRET_ACCESS_KEY as string,
    service: "s3",
    region: "auto",
    signQuery: true,
    allHeaders: true,
    cache,
  }).sign();
  return { url: signed.url.href, method, headers };
}
