// How routes hand changes to a collection's writer.
import { SluiceError } from "../../contract/errors.ts";
import type { CommitResult } from "../../contract/wire/uploads.ts";
import type { Collection } from "../catalog/collections.ts";
import { type Remote, remote } from "../durable/rpc.ts";
import type { Env } from "../env.ts";
import { requestSeed } from "../http/idempotency.ts";
import type { SignedCall } from "../http/route.ts";
import type { Change, Outcome } from "./change.ts";
import type { CollectionWriter } from "./writer.ts";

/** Enough for some twenty million items, and far below the limit on subrequests. */
const MAX_CALLS = 200;

export function writerOf(env: Env, collectionId: number): Remote<CollectionWriter> {
  return remote(env.COLLECTION_WRITER, `${collectionId}`);
}

/** A change that does nothing yet. */
export async function changeBy(call: SignedCall, collection: Collection, kind: Change["kind"]): Promise<Change> {
  return {
    id: await requestSeed(call),
    collection_id: collection.id,
    author: call.caller.id,
    kind,
    target: "/",
    mode: "merge",
    on_invalid: "reject",
    source: { entries: [] },
  };
}

export async function commit(env: Env, change: Change): Promise<Outcome> {
  for (let calls = 0; calls < MAX_CALLS; calls++) {
    const outcome = await writerOf(env, change.collection_id).apply(change);
    if (outcome) return outcome;
  }
  throw new SluiceError("unavailable", "The collection is busy with a long change; send the request again.");
}

/** `cause` begins the sentence of a refusal. */
export async function commitOrRefuse(env: Env, change: Change, cause: string): Promise<Outcome> {
  const outcome = await commit(env, change);
  requirePassed(outcome.result, cause);
  return outcome;
}

export function requirePassed({ status, errors, issues, warnings }: CommitResult, cause: string): void {
  if (status === "completed") return;
  const more = errors.length > 1 ? ` (and ${errors.length - 1} more in the report)` : "";
  const clash = issues[0]?.code === "conflict" && issues[0];
  const message = `${cause}, so nothing was changed. ${errors[0]}${more}${clash ? `; ${clash.hint}.` : ""}`;
  throw new SluiceError(clash ? "conflict" : "gate_refused", message, { ok: false, errors, issues, warnings });
}
