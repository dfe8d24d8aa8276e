import { SluiceError } from "../../contract/errors.ts";

/** R2 takes only streams of known length. */
export function declaredLength(request: Request): number {
  const length = request.headers.get("Content-Length");
  if (length !== null || !request.body) return Number(length);
  throw new SluiceError("length_required", "The request has no Content-Length; send a file of known size, not a pipe.");
}

/** Hashes a stream on its way to `store`. Unlike `tee`, this holds nothing back for the slower reader. */
export async function digesting<T>(
  body: ReadableStream,
  size: number,
  algorithm: "MD5" | "SHA-256",
  store: (bytes: ReadableStream) => Promise<T>,
): Promise<[T, ArrayBuffer]> {
  const digest = new crypto.DigestStream(algorithm);
  const hashing = digest.getWriter();
  const tap = new TransformStream<Uint8Array, Uint8Array>({
    async transform(chunk, controller): Promise<void> {
      await hashing.write(chunk);
      controller.enqueue(chunk);
    },
    flush: () => hashing.close(),
  });
  const { readable, writable } = new FixedLengthStream(size);
  const storing = store(readable).catch(async (error: unknown) => {
    // Or the pipe would wait for a reader for ever, and keep its source and its Durable Object alive.
    if (!readable.locked) await readable.cancel();
    throw error;
  });
  const [stored] = await Promise.all([storing, body.pipeThrough(tap).pipeTo(writable)]);
  return [stored, await digest.digest];
}

/** The stream's bytes, cut to the given sizes. Only one piece is in memory at a time. */
export async function* piecesOf(body: ReadableStream, sizes: number[]): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  const reader = body.getReader({ mode: "byob" });
  // Many small pieces are read together, since each read has a cost of its own.
  const block = 256 * 1024;
  try {
    for (let first = 0; first < sizes.length; ) {
      let [end, bytes] = [first, 0];
      while (end < sizes.length && bytes < block) bytes += sizes[end++] as number;
      const { value } = await reader.readAtLeast(bytes, new Uint8Array(bytes));
      if (value?.length !== bytes) throw new Error("Network connection lost: an object ended early.");
      for (let offset = 0; first < end; offset += sizes[first++] as number) {
        yield value.subarray(offset, offset + (sizes[first] as number));
      }
    }
  } finally {
    await reader.cancel().catch(() => {});
  }
}

export function streamOf(pieces: AsyncGenerator<Uint8Array>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = await pieces.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: async (): Promise<void> => void (await pieces.return(undefined)),
  });
}
