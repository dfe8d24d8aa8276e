import { platform } from "#platform";
import { SluiceError } from "../contract/errors.ts";
import { quote } from "../contract/wording.ts";
import type { Tree } from "./handle.ts";

const REOPENINGS = 5;

/** One file's bytes. A connection that breaks or stalls is taken up where it stopped. */
export function streamContent(tree: Tree, path: string, signal?: AbortSignal): ReadableStream<Uint8Array> {
  const leaving = new AbortController();
  const chunks = readContent(tree, path, tree.api.transport.watch(signal, leaving.signal));
  const source: UnderlyingDefaultSource<Uint8Array> = {
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => leaving.abort(),
  };
  return new ReadableStream(source, { highWaterMark: 0 });
}

async function* readContent(
  { api, route, version }: Tree,
  path: string,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const hash = await platform.hasher("sha256");
  let [received, failures] = [0, 0];
  let etag: string | undefined;
  for (;;) {
    const stalled = new AbortController();
    const headers: Record<string, string> = received > 0 ? { Range: `bytes=${received}-` } : {};
    const request = { query: { path, version }, headers, signal: AbortSignal.any([signal, stalled.signal]) };
    const response = await api.call(`GET ${route}/content`, request, async (reply) => reply);
    const current = /[0-9a-f]{64}/.exec(response.headers.get("ETag") ?? "")?.[0];
    if (received > 0 && current !== etag) {
      stalled.abort();
      throw new SluiceError("checksum_mismatch", `${quote(path)} was overwritten while it was read; read it again.`);
    }
    etag = current;
    const reader = response.body?.getReader();
    const next = (): Promise<ReadableStreamReadResult<Uint8Array> | null> | undefined => {
      const timer = setTimeout(() => stalled.abort(), api.transport.options.timeout ?? 60_000);
      return reader
        ?.read()
        .catch(() => null)
        .finally(() => clearTimeout(timer));
    };
    let read = await next();
    for (; read?.value; read = await next()) {
      hash.update(read.value);
      received += read.value.length;
      failures = 0;
      yield read.value;
    }
    signal.throwIfAborted();
    if (read !== null) break;
    if (++failures > REOPENINGS)
      throw new SluiceError("network", `The connection kept breaking in ${quote(path)}; try again.`);
  }
  if (hash.hex() === etag) return;
  throw new SluiceError("checksum_mismatch", `${quote(path)} does not match its checksum; read or upload it again.`);
}
