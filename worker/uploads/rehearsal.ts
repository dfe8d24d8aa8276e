// Plans a change against the present head and writes nothing: prevalidation, and the commit of a dry run.
import { setBit } from "../../contract/bitmap.ts";
import { compileRules } from "../../contract/gate/rules.ts";
import { hasFields, type SchemaNode } from "../../contract/schema/nodes.ts";
import type { CommitResult } from "../../contract/wire/uploads.ts";
import { type Base, readBase, schemaAfter } from "../changes/base.ts";
import type { Change, EntrySource } from "../changes/change.ts";
import { Plan } from "../changes/plan.ts";
import { type PlanState, resultOf } from "../changes/plan-state.ts";
import { affordableSteps } from "../durable/turns.ts";
import type { Env } from "../env.ts";

/** Plain JSON, to be given back until it has a result. */
export interface Rehearsal {
  base: Base;
  plan: PlanState;
  result?: CommitResult;
  /** With the result: the schema's nodes, if any has `fields`. */
  checking?: SchemaNode[];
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
  const nodes = (await schemaAfter(env, change, base))?.nodes ?? null;
  const plan = new Plan({ change, base, source, rules: compileRules(nodes) }, before?.plan);
  for (const _ of affordableSteps()) {
    const edits = await plan.advance(env);
    if (skipped) for (const index of edits.skipped) setBit(skipped, index);
    if (!plan.done) continue;
    const checking = nodes && hasFields(nodes) ? nodes : undefined;
    return { base, plan: plan.state, result: resultOf(plan.state, change, base), checking };
  }
  return { base, plan: plan.state };
}
