import type { Tree } from "./handle.ts";

/** One file's bytes. */
export function streamContent(tree: Tree, path: string, signal?: AbortSignal): ReadableStream<Uint8Array> {
  const leaving = new AbortController();
  const chunks = readContent(tree, path, tree.api.transport.watch(signal, leaving.signal));
  const source: UnderlyingDefaultSource<Uint8Array> = {
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    async cancel() {
      leaving.abort();
      await chunks.return();
    },
  };
  return new ReadableStream(source, { highWaterMark: 0 });
}

/** A page that only lists never loads the reader. */
async function* readContent(tree: Tree, path: string, signal: AbortSignal): AsyncGenerator<Uint8Array, void> {
  yield* (await import("./content-reader.ts")).readContent(tree, path, signal);
}
