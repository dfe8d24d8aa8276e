import type { Page } from "../contract/wire/common.ts";
import type { Api, Query } from "./api.ts";
import type { PageOptions } from "./options.ts";

/** Yields pages in order, with up to `prefetch` more on their way. Leaving the loop cancels those. */
export async function* pagesOf<P extends Page<unknown>>(
  load: (cursor: string | undefined, signal: AbortSignal) => Promise<P>,
  { prefetch = 1, signal }: PageOptions,
): AsyncGenerator<P, void> {
  const leaving = new AbortController();
  const stop = AbortSignal.any(signal ? [signal, leaving.signal] : [leaving.signal]);
  const queue: Promise<P | null>[] = [];
  let last: Promise<P | null> | undefined;
  try {
    for (;;) {
      while (queue.length === 0 || queue.length <= Math.min(prefetch, 100)) {
        last = last?.then((page) => (page?.next_cursor ? load(page.next_cursor, stop) : null)) ?? load(undefined, stop);
        // A failure is thrown when its page's turn comes.
        last.catch(() => {});
        queue.push(last);
      }
      const page = await queue.shift();
      stop.throwIfAborted();
      if (!page) return;
      yield page;
    }
  } finally {
    leaving.abort();
  }
}

/** Yields each entry of a list route, as it is or made into a handle. */
export async function* iterate<Info, Handle = Info>(
  api: Api,
  path: string,
  query: Query,
  options: PageOptions,
  handle: (info: Info) => Handle = (info) => info as unknown as Handle,
): AsyncGenerator<Handle, void> {
  const load = (cursor: string | undefined, signal: AbortSignal): Promise<Page<Info>> =>
    api.json(`GET ${path}`, { query: { ...query, page_size: options.page_size, cursor }, signal });
  for await (const page of pagesOf(load, options)) {
    for (const info of page.items) {
      options.signal?.throwIfAborted();
      yield handle(info);
    }
  }
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}
