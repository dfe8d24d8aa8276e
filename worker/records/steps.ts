// Works through the entries of a write in steps of bounded size. Each entry has an outcome of its own.
import type { SQL } from "drizzle-orm";
import { type ErrorBody, errorFromBody, type SluiceError } from "../../contract/errors.ts";
import { MiB } from "../../contract/limits.ts";
import { patternWork } from "../../contract/pattern/pattern.ts";
import type { BatchFailure, BatchResult } from "../../contract/wire/records.ts";
import { builder } from "./build.ts";
import type { RecordCollection } from "./collection.ts";
import { commit, giveWay, ROUNDS, recalled, receipts, unfinished, type Writer } from "./commit.ts";

/** About 15 of a request's 30 seconds. */
const PATTERN_WORK = 15_000_000;
/** Once a batch's failures have listed this much, later ones list their first violation alone. */
const DETAIL_BYTES = 4 * MiB;
/** A receipt is one value in D1, and must hold any one failure. */
const FAILURE_CHARACTERS = 500_000;

export type Failure = ErrorBody & { id: string | null };
/** What succeeded is an id or, for a write of one record, that record's JSON. */
export type Outcome = string | Failure;

export interface Step {
  /** For the first entries, of which there is at least one. */
  outcomes: Outcome[];
  statements: SQL[];
}

/** What a request has left to spend. */
export class Budget {
  #work = 0;
  #details = 0;

  get spent(): boolean {
    return this.#work > PATTERN_WORK;
  }

  /** Runs a check, and counts its patterns. */
  checking<T>(check: () => T): T {
    const before = patternWork();
    const result = check();
    this.#work += patternWork() - before;
    return result;
  }

  failure(id: string | null, { message, code, details }: SluiceError): Failure {
    const failure = { id, error: message, code };
    if (!Array.isArray(details)) return { ...failure, details };
    const kept: unknown[] = [];
    let size = 0;
    for (const detail of details) {
      if (this.#details + size < DETAIL_BYTES) size += JSON.stringify(detail).length;
      const fits = size < FAILURE_CHARACTERS && this.#details + size < DETAIL_BYTES;
      if (!fits && kept.length > 0) break;
      kept.push(fits ? detail : { field: detail.field, constraint: detail.constraint, message: detail.message });
    }
    this.#details += Math.min(size, FAILURE_CHARACTERS);
    return { ...failure, details: kept };
  }
}

/** Opens the collection for a write. No value can be called free before a new `unique` rule knows the old ones. */
export function openerFor(writer: Writer): () => Promise<RecordCollection> {
  return builder(writer, (index) => index.is_unique === 1);
}

export async function inSteps<Entry>(
  writer: Writer,
  entries: Entry[],
  idOf: (entry: Entry) => string | null,
  plan: (collection: RecordCollection, rest: Entry[], budget: Budget, losses: number) => Promise<Step>,
): Promise<Outcome[]> {
  const [open, budget] = [openerFor(writer), new Budget()];
  let [collection, outcomes] = await Promise.all([open(), recalled<Outcome>(writer)]);
  for (let round = 0, losses = 0; outcomes.length < entries.length && round < ROUNDS && !budget.spent; round++) {
    const step = await plan(collection, entries.slice(outcomes.length), budget, losses);
    // A refusal has changed nothing, and needs no receipt unless later steps count on from it.
    const idle = step.statements.length === 0 && step.outcomes.length === entries.length;
    if (
      !idle &&
      (await commit(writer.env, [...receipts(writer, outcomes.length, step.outcomes), ...step.statements]))
    ) {
      outcomes = outcomes.concat(step.outcomes);
      continue;
    }
    if (!idle) await giveWay(++losses);
    // The writer that came first may be this same request, sent twice.
    const earlier = await recalled<Outcome>(writer, outcomes.length);
    if (idle && earlier.length === 0) return step.outcomes;
    outcomes = outcomes.concat(earlier);
    collection = await open();
    // A round that is lost makes more calls.
    round += 0.5;
  }
  const left = entries.slice(outcomes.length);
  if (left.length === 0) return outcomes;
  const error = unfinished("The write of this record");
  return outcomes.concat(left.map((entry) => budget.failure(idOf(entry), error)));
}

export function onlyOutcome([outcome]: Outcome[]): string {
  if (typeof outcome === "string") return outcome;
  throw errorFromBody(outcome as Failure);
}

export function batchResult(outcomes: Outcome[]): BatchResult {
  const result: BatchResult = { successful: [], failed: [] };
  for (const [index, outcome] of outcomes.entries()) {
    if (typeof outcome === "string") result.successful.push(outcome);
    else result.failed.push({ ...outcome, index, details: violationsOf(outcome) });
  }
  return result;
}

function violationsOf({ details }: Failure): BatchFailure["details"] {
  return Array.isArray(details) ? details : undefined;
}
