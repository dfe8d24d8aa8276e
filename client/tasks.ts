/**
 * Works through `tasks`, `width` at a time. The first failure stops the others by their signal, and is
 * thrown once all have ended, so nothing is still running afterwards.
 */
export async function inParallel<T>(
  tasks: Iterable<T>,
  width: number,
  signal: AbortSignal,
  work: (task: T, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const queue = tasks[Symbol.iterator]();
  const failed = new AbortController();
  const stop = AbortSignal.any([signal, failed.signal]);
  const drain = async (): Promise<void> => {
    try {
      for (let next = queue.next(); !next.done && !stop.aborted; next = queue.next()) await work(next.value, stop);
    } catch (error) {
      failed.abort(error);
    }
  };
  await Promise.all(Array.from({ length: Math.max(1, width) }, drain));
  stop.throwIfAborted();
}

/** Stops waiting for work that the signal itself does not stop. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(signal?.reason);
    if (signal?.aborted) stop();
    signal?.addEventListener("abort", stop);
    work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", stop));
  });
}
