// From an HTTP call to what the operations on records take.
import { requestSeed } from "../http/idempotency.ts";
import type { SignedCall } from "../http/route.ts";
import { openCollection, type RecordCollection, type Target } from "./collection.ts";
import type { Writer } from "./commit.ts";

export function targetOf({ env, caller, params }: SignedCall): Target {
  return { env, caller, name: params.records ?? "" };
}

export function collectionOf(call: SignedCall): Promise<RecordCollection> {
  return openCollection(targetOf(call));
}

export async function writerOf(call: SignedCall): Promise<Writer> {
  return { ...targetOf(call), seed: call.request.headers.get("Idempotency-Key") ? await requestSeed(call) : null };
}

/** A reply from JSON that is already text. */
export function jsonReply(json: string, cursor: string | null = null): Response {
  return new Response(json, {
    headers: { "Content-Type": "application/json", ...(cursor && { "Next-Cursor": cursor }) },
  });
}
