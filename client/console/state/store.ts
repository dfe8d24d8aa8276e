import { useLayoutEffect, useReducer } from "preact/hooks";

/** A value that outlives the components that show it. */
export class Store<T> {
  #value: T;
  readonly #listeners = new Set<() => void>();

  constructor(value: T) {
    this.#value = value;
  }

  get value(): T {
    return this.#value;
  }

  set value(value: T) {
    this.#value = value;
    for (const listener of this.#listeners) listener();
  }

  listen(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}

export function useRedraw(): () => void {
  return useReducer<number, void>((count) => count + 1, 0)[1];
}

export function useStore<T>(store: Store<T>): T {
  const redraw = useRedraw();
  useLayoutEffect(() => store.listen(redraw), [store]);
  return store.value;
}
