// Plans a change against the present head and writes nothing: prevalidation, and the commit of a dry run.
import { setBit } from "../../contract/bitmap.ts";
import type { CommitResult } from "../../contract/wire/uploads.ts";
import { type Base, readBase, rulesToPass } from "../changes/base.ts";
import type { Change, EntrySource } from "../changes/change.ts";
import { Plan, type PlanState, resultOf } from "../changes/plan.ts";
import { affordableSteps } from "../durable/turns.ts";
import type { Env } from "../env.ts";

/** Plain JSON, to be given back until it has a result. */
export interface Rehearsal {
  base: Base;
  plan: PlanState;
  result?: CommitResult;
}

/** Goes as far as one call can afford, and marks the entries that would be left out in `skipped`. */
export async function rehearse(
  env: Env,
  change: Change,
  source: EntrySource,
  before?: Rehearsal,
  skipped?: Uint8Array,
): Promise<Rehearsal> {
  const base = before?.base ?? (await readBase(env, change));
  const plan = new Plan({ change, base, source, rules: await rulesToPass(env, change, base) }, before?.plan);
  for (const _ of affordableSteps()) {
    const edits = await plan.advance(env);
    if (skipped) for (const index of edits.skipped) setBit(skipped, index);
    if (plan.done) return { base, plan: plan.state, result: resultOf(plan.state, change, base) };
  }
  return { base, plan: plan.state };
}
