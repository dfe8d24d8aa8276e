// One change on its way into a collection, as steps that can each be repeated.
import { SluiceError } from "../../contract/errors.ts";
import { LIMITS } from "../../contract/limits.ts";
import { counted } from "../../contract/wording.ts";
import type { Env } from "../env.ts";
import { lacking } from "../storage/blobs.ts";
import { type Base, readBase, rulesToPass } from "./base.ts";
import type { Change, Outcome } from "./change.ts";
import { claim, type Draft, publish, writeEdits, writeMetadata } from "./draft.ts";
import type { Edits } from "./edits.ts";
import { Plan } from "./plan.ts";
import { type PlanInput, type PlanState, resultOf, versionAfter } from "./plan-state.ts";
import { type Resolution, resolve, subjectOf } from "./resolve.ts";
import { sourceOf } from "./sources.ts";

interface Missing {
  count: number;
  first: string;
  indexes: number[];
}

interface Drafting {
  token: string;
  phase: "draft" | "publish" | "undo";
  base: Base;
  resolution: Resolution;
  plan?: PlanState;
  wrote?: boolean;
  missing?: Missing;
}

/** Plain JSON. A job goes claim, draft, then publish or undo. */
export type Progress = { token: string; phase: "claim" } | Drafting;

export function newProgress(): Progress {
  return { phase: "claim", token: crypto.randomUUID() };
}

export class Job {
  readonly #env: Env;
  readonly #change: Change;
  #input: PlanInput | undefined;

  constructor(env: Env, change: Change) {
    this.#env = env;
    this.#change = change;
  }

  /** Takes one step, which uses up `progress`. Throws a 4xx if the change cannot be made. */
  async step(progress: Progress): Promise<Progress | Outcome> {
    const draft = { collection_id: this.#change.collection_id, token: progress.token };
    switch (progress.phase) {
      case "claim":
        return (await claim(this.#env, draft)) ? this.#begin(draft) : progress;
      case "draft":
        return this.#draft(draft, progress);
      case "publish":
        return this.#publish(draft, progress);
      case "undo":
        return progress.wrote && !(await claim(this.#env, draft)) ? progress : this.#refusal(progress);
    }
  }

  async #begin({ token }: Draft): Promise<Progress> {
    const base = await readBase(this.#env, this.#change);
    return { token, phase: "draft", base, resolution: await resolve(this.#env, this.#change, base) };
  }

  async #draft(draft: Draft, progress: Drafting): Promise<Progress> {
    const [env, change, { base }] = [this.#env, { ...this.#change, ...progress.resolution }, progress];
    if (change.kind === "metadata") {
      await writeMetadata(env, draft, base, change);
      const plan = new Plan({ change, base, rules: [], source: sourceOf(env, change) }).state;
      return { ...progress, phase: "publish", plan, wrote: true };
    }
    this.#input ??= { change, base, rules: await rulesToPass(env, change, base), source: sourceOf(env, change) };
    const plan = new Plan(this.#input, progress.plan);
    const edits = await plan.advance(env);
    // A doomed draft goes on being planned, for a whole report, but is no longer written.
    const absent = plan.refused ? [] : [...edits.unread, ...(await lacking(env, base, edits.needs))];
    const missing = plan.refused ? undefined : noteMissing(progress.missing, absent);
    const doomed = plan.refused || missing !== undefined;
    const writes = !doomed && edits.begun.length + edits.ended.length > 0;
    if (writes) await writeEdits(env, draft, base, edits);
    const phase = plan.done ? (doomed ? "undo" : "publish") : "draft";
    return { ...progress, phase, plan: plan.state, wrote: progress.wrote || writes, missing };
  }

  async #publish(draft: Draft, { base, resolution, plan, wrote }: Drafting): Promise<Progress | Outcome> {
    const change = { ...this.#change, ...resolution };
    const result = resultOf(plan as PlanState, change, base);
    const changed = wrote || base.new_schema || change.kind === "restore" || versionAfter(change, base) > base.version;
    if (!changed) return { result, revision: base.revision };
    const total = plan?.total ?? { file_count: base.root.file_count ?? 0, size: base.root.size };
    const published = await publish(this.#env, draft, base, change, total);
    if (published) return { result, revision: base.revision + 1, subject: subjectOf(change) };
    this.#input = undefined;
    return newProgress();
  }

  #refusal({ base, plan, missing }: Drafting): Outcome {
    if (!missing) return { result: resultOf(plan as PlanState, this.#change, base), revision: base.revision };
    const { count, first, indexes } = missing;
    const cause = `No stored bytes have the checksum and size of ${counted(count, "file")}, such as ${first}`;
    const sent = this.#change.kind === "upload" && indexes.length > 0;
    const fix = sent ? "claim and send them, then commit again" : "run `sluice verify`, then upload those files again";
    throw new SluiceError("bytes_missing", `${cause}; ${fix}.`, { count, indexes });
  }
}

function noteMissing(before: Missing | undefined, needs: Edits["unread"]): Missing | undefined {
  const [need] = needs;
  if (!need) return before;
  const indexes = [...(before?.indexes ?? []), ...needs.flatMap(({ index }) => index ?? [])].slice(0, LIMITS.page_size);
  return { count: (before?.count ?? 0) + needs.length, first: before?.first ?? need.path, indexes };
}
