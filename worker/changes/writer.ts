import { DurableObject } from "cloudflare:workers";
import { type Answer, answer, unwrap } from "../durable/rpc.ts";
import { Saved } from "../durable/saved.ts";
import { affordableSteps, Turns } from "../durable/turns.ts";
import type { Env } from "../env.ts";
import { explain } from "../http/failures.ts";
import { log } from "../log.ts";
import type { Step } from "../purge/tally.ts";
import { tidy } from "../purge/tidy.ts";
import { SECOND } from "../time.ts";
import type { Change, Outcome } from "./change.ts";
import { Job, newProgress, type Progress } from "./job.ts";
import { Outcomes } from "./outcomes.ts";

/** After this many failures of one step in a row, a job is dropped so that it cannot block the others. */
const MAX_TRIES = 5;
const CARRY_ON_AFTER = 5 * SECOND;

/**
 * The only writer of one collection's tree. It has one job at a time and saves it after each step, so a job
 * survives eviction and needs no more than one call can afford. Whoever calls next carries it on, or the alarm
 * does. Its outcome is kept under the change's id, which makes every change safe to ask for again.
 *
 * A dropped job leaves only unpublished rows, which the next one undoes before it begins.
 */
export class CollectionWriter extends DurableObject<Env> {
  readonly #turns = new Turns();
  readonly #change = new Saved<Change>(this.ctx.storage, "change");
  readonly #progress = new Saved<Progress>(this.ctx.storage, "progress");
  readonly #tries = new Saved<number>(this.ctx.storage, "tries");

  /** Made on use, so that a writer with nothing to remember stores nothing. */
  get #outcomes(): Outcomes {
    return new Outcomes(this.ctx.storage);
  }

  /** Gives null while the change, or one before it, is still being made. */
  apply(change: Change): Promise<Answer<Outcome | null>> {
    const work = async (): Promise<Outcome | null> => {
      const steps = affordableSteps();
      if (!this.#outcomes.get(change.id)) await this.#carryOn(steps);
      if (!this.#outcomes.get(change.id) && !this.#progress.get()) {
        this.#change.put(change);
        this.#progress.put(newProgress());
        await this.#carryOn(steps);
      }
      const outcome = this.#outcomes.get(change.id);
      return outcome ? unwrap(outcome) : null;
    };
    return answer(() => this.#turns.take(work));
  }

  /** One step of the purge, between two changes. A change that is under way is finished first. */
  tidy(collectionId: number, now: number): Promise<Answer<Step>> {
    const work = async (): Promise<Step> => {
      if (!this.#progress.get()) return tidy(this.env, collectionId, now);
      await this.#carryOn(affordableSteps());
      return { done: {}, more: true };
    };
    return answer(() => this.#turns.take(work));
  }

  override async alarm(): Promise<void> {
    const work = async (): Promise<void> => {
      await this.#carryOn(affordableSteps());
      this.#outcomes.forgetOld();
      if (!this.#progress.get() && this.#outcomes.isEmpty) await this.ctx.storage.deleteAll();
    };
    await this.#turns
      .take(work)
      .catch((error: unknown) => log("writer_alarm", { writer: this.ctx.id.name }, explain(error)));
  }

  async #carryOn(steps: Iterator<void>): Promise<void> {
    const change = this.#change.get();
    if (!change) return;
    await this.ctx.storage.setAlarm(Date.now() + CARRY_ON_AFTER);
    const job = new Job(this.env, change);
    for (let progress = this.#progress.get(); progress && !steps.next().done; progress = this.#progress.get()) {
      // Counted before the step, because a step that exhausts memory reports no failure.
      const tries = (this.#tries.get() ?? 0) + 1;
      this.#tries.put(tries);
      // A publish that reported failure may have happened, so it is repeated until it is known.
      if (tries > MAX_TRIES && progress.phase !== "publish") return this.#end();
      const step = progress;
      const next = await answer(() => job.step(step));
      if ("error" in next && next.status >= 500) unwrap(next);
      this.#tries.delete();
      if ("value" in next && "phase" in next.value) this.#progress.put(next.value);
      else {
        this.#outcomes.put(change.id, next as Answer<Outcome>);
        return this.#end();
      }
    }
  }

  async #end(): Promise<void> {
    for (const saved of [this.#change, this.#progress, this.#tries]) saved.delete();
    await this.ctx.storage.setAlarm(Date.now() + Outcomes.KEPT_FOR);
  }
}
