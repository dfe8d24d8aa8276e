import { patternWork } from "../../contract/pattern/pattern.ts";

const STEPS_PER_CALL = 25;
/** About five seconds of matching. */
const WORK_PER_CALL = 5_000_000;

/** Runs work one piece at a time. A Durable Object alone does not: other calls run while one awaits D1 or R2. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();

  take<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.#last.then(work);
    this.#last = turn.catch(() => {});
    return turn;
  }
}

/** Yields once for each step that one call can afford within the limits on CPU time and D1 calls. */
export function* affordableSteps(): Generator<void> {
  const limit = patternWork() + WORK_PER_CALL;
  for (let step = 0; step < STEPS_PER_CALL && patternWork() < limit; step++) yield;
}
