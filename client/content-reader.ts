import { platform } from "#platform";
import { SluiceError } from "../contract/errors.ts";
import { quote } from "../contract/wording.ts";
import type { Tree } from "./handle.ts";
import { unlessAborted } from "./tasks.ts";

/** A connection that breaks or stalls is taken up where it stopped. */
export async function* readContent(tree: Tree, path: string, signal: AbortSignal): AsyncGenerator<Uint8Array, void> {
  const { api, route, version } = tree;
  const hash = await platform.hasher("sha256");
  let [received, failures] = [0, 0];
  let etag: string | undefined;
  for (let whole = false; ; ) {
    // Starting one byte back keeps the range valid when the break came after the last byte.
    const from = Math.max(0, received - 1);
    const headers: Record<string, string> = from > 0 ? { Range: `bytes=${from}-` } : {};
    const request = { query: { path, version }, headers, signal };
    const response = await api.call(`GET ${route}/content`, request, async (reply) => reply);
    const reader = (response.body ?? new Blob().stream()).getReader();
    try {
      const current = /[0-9a-f]{64}/.exec(response.headers.get("ETag") ?? "")?.[0];
      if (received > 0 && current !== etag) {
        throw new SluiceError("checksum_mismatch", `${quote(path)} was overwritten while it was read; read it again.`);
      }
      etag = current;
      let position = response.status === 206 ? from : 0;
      const next = (): Promise<Read> => nextChunk(reader, api.transport.timeout, signal);
      let read = await next();
      for (; read?.value; read = await next()) {
        const fresh = read.value.subarray(received - position);
        position += read.value.length;
        if (fresh.length === 0) continue;
        hash.update(fresh);
        [received, failures] = [position, 0];
        yield fresh;
      }
      whole = read !== null;
    } finally {
      reader.cancel().catch(() => {});
    }
    signal.throwIfAborted();
    if (whole) break;
    if (++failures > api.transport.retries) {
      throw new SluiceError("network", `The connection kept breaking in ${quote(path)}; try again.`);
    }
    await api.transport.backOff(failures, signal);
  }
  if (hash.hex() === etag) return;
  throw new SluiceError(
    "checksum_mismatch",
    `${quote(path)} does not match its checksum; read it again, or run \`sluice verify --deep\`.`,
  );
}

/** Null if the connection broke or stalled. */
type Read = ReadableStreamReadResult<Uint8Array> | null;

function nextChunk(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  timeout: number,
  signal: AbortSignal,
): Promise<Read> {
  let timer: ReturnType<typeof setTimeout>;
  const read = new Promise<Read>((resolve) => {
    timer = setTimeout(resolve, timeout, null);
    reader.read().then(resolve, () => resolve(null));
  });
  return unlessAborted(read, signal).finally(() => clearTimeout(timer));
}
