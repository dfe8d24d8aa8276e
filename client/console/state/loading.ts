// What the server holds, as state of a component.
import { type Inputs, useEffect, useMemo, useState } from "preact/hooks";
import { useRedraw } from "./store.ts";

export interface Loaded<T> {
  /** Stays while a reload is on its way. */
  value?: T;
  error?: unknown;
  reload(): void;
}

export function useLoad<T>(load: (signal: AbortSignal) => Promise<T>, inputs: Inputs): Loaded<T> {
  const [round, setRound] = useState(0);
  const redraw = useRedraw();
  const state = useMemo((): Omit<Loaded<T>, "reload"> => ({}), inputs);
  useEffect(() => {
    const leaving = new AbortController();
    const settle = (outcome: typeof state): void => {
      if (leaving.signal.aborted) return;
      Object.assign(state, outcome);
      redraw();
    };
    load(leaving.signal).then(
      (value) => settle({ value, error: undefined }),
      (error: unknown) => settle({ error }),
    );
    return () => leaving.abort();
  }, [state, round]);
  const reload = (): void => {
    state.error = undefined;
    setRound((last) => last + 1);
  };
  return { ...state, reload };
}

/** A list that is read only as far as it is wanted. */
export class LazyList<T> {
  readonly items: T[] = [];
  done = false;
  busy = false;
  error: unknown;
  readonly reload: () => void;
  readonly #open: (signal: AbortSignal) => AsyncIterator<T>;
  readonly #changed: () => void;
  readonly #closing = new AbortController();
  #source: AsyncIterator<T> | undefined;
  #wanted = 0;

  constructor(open: (signal: AbortSignal) => AsyncIterator<T>, changed: () => void, reload: () => void) {
    this.#open = open;
    this.#changed = changed;
    this.reload = reload;
  }

  want(count: number): void {
    this.#wanted = Math.max(this.#wanted, count);
    if (!this.busy && !this.done && !this.error && this.items.length < this.#wanted) void this.#read();
  }

  close(): void {
    this.#closing.abort();
  }

  async #read(): Promise<void> {
    this.busy = true;
    try {
      this.#source ??= this.#open(this.#closing.signal);
      while (!this.done && this.items.length < this.#wanted) {
        this.#changed();
        const next = await this.#source.next();
        if (next.done) this.done = true;
        else this.items.push(next.value);
      }
    } catch (error) {
      this.error = error;
    }
    this.busy = false;
    if (!this.#closing.signal.aborted) this.#changed();
  }
}

export function useList<T>(open: (signal: AbortSignal) => AsyncIterator<T>, inputs: Inputs): LazyList<T> {
  const [round, setRound] = useState(0);
  const redraw = useRedraw();
  const list = useMemo(
    () => new LazyList(open, oncePerFrame(redraw), () => setRound((last) => last + 1)),
    [...inputs, round],
  );
  useEffect(() => () => list.close(), [list]);
  return list;
}

function oncePerFrame(draw: () => void): () => void {
  let asked = false;
  return () => {
    if (asked) return;
    asked = true;
    requestAnimationFrame(() => {
      asked = false;
      draw();
    });
  };
}

export async function* eachOf<T>(whole: Promise<T[]>): AsyncGenerator<T, void> {
  yield* await whole;
}

export interface Action<Arguments extends unknown[]> {
  run(...given: Arguments): Promise<void>;
  busy: boolean;
  error: unknown;
}

/** Work that the user starts. It does not start again while it runs. */
export function useAction<Arguments extends unknown[]>(work: (...given: Arguments) => unknown): Action<Arguments> {
  const [state, setState] = useState<{ busy: boolean; error?: unknown }>({ busy: false });
  const run = async (...given: Arguments): Promise<void> => {
    if (state.busy) return;
    setState({ busy: true });
    try {
      await work(...given);
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error });
    }
  };
  return { run, busy: state.busy, error: state.error };
}
