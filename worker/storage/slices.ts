import { SMALL_FILE_BYTES } from "../../contract/storage.ts";
import { piecesOf } from "./streams.ts";

export interface Span {
  offset: number;
  size: number;
}

/** Each span with its bytes. `body` begins at the object's byte `start`, and the spans are in order and apart. */
export async function* slicesOf<S extends Span>(
  body: ReadableStream,
  start: number,
  spans: S[],
): AsyncGenerator<[S, Uint8Array]> {
  const pieces: { size: number; span?: S }[] = [];
  let at = start;
  for (const span of spans) {
    for (; at < span.offset; at += SMALL_FILE_BYTES)
      pieces.push({ size: Math.min(SMALL_FILE_BYTES, span.offset - at) });
    pieces.push({ size: span.size, span });
    at = span.offset + span.size;
  }
  let index = 0;
  const sizes = pieces.map((piece) => piece.size);
  for await (const bytes of piecesOf(body, sizes)) {
    const span = pieces[index++]?.span;
    if (span) yield [span, bytes];
  }
}
