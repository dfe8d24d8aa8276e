// Writes objects to storage with tickets.
import pLimit, { type LimitFunction } from "p-limit";
import { hasCode, SluiceError } from "../../contract/errors.ts";
import { MiB } from "../../contract/limits.ts";
import type { Ticket } from "../../contract/wire/common.ts";
import type { Slice } from "../../contract/wire/uploads.ts";
import { inParallel } from "../tasks.ts";
import type { Session } from "./session.ts";

/** The bytes of one PUT. */
export interface Payload {
  size: number;
  /** The SHA-256 of a whole object, or the MD5 of a part. */
  hash: string;
  open(): BodyInit;
  /** Throws if the bytes are no longer those that were hashed. */
  recheck?(signal: AbortSignal): Promise<void>;
}

/** A body may take one timeout for each of these. */
const BYTES_PER_TIMEOUT = 4 * MiB;

export class ObjectWriter {
  bytesSent = 0;
  readonly #session: Session;
  /** Parts of several files share the connections. */
  readonly #connections: LimitFunction;

  constructor(session: Session) {
    this.#session = session;
    this.#connections = pLimit(session.api.transport.concurrency);
  }

  /** With `slices`, the object is a pack. */
  async writeWhole(payload: Payload, slices: Slice[] | undefined, signal: AbortSignal): Promise<void> {
    const request = { kind: slices ? "pack" : "single", size: payload.size, sha256: payload.hash } as const;
    let id = "";
    await this.#put(payload, signal, async () => {
      const object = await this.#session.openObject(request, signal);
      id = object.id;
      return object.ticket as Ticket;
    });
    await this.#session.complete(id, slices, signal);
  }

  /** Each part is reported as soon as it has arrived, so a later run sends only the others. */
  async writeParts(
    object: { size: number; sha256: string; etag: string },
    parts: Payload[],
    onPart: (bytes: number) => void,
    signal: AbortSignal,
  ): Promise<void> {
    const { id, parts_done } = await this.#session.openObject({ kind: "multipart", ...object }, signal);
    const done = new Set(parts_done);
    try {
      await inParallel(parts.entries(), this.#connections.concurrency, signal, async ([at, part], stop) => {
        if (!done.has(at + 1)) await this.#writePart(id, at + 1, part, stop);
        onPart(part.size);
      });
      await this.#session.complete(id, undefined, signal);
    } catch (error) {
      // Another upload of the same file may have got in the way. The commit asks again if the bytes are not there.
      if (!hasCode(error, "already_exists", "bytes_missing") && (error as SluiceError).status !== 404) throw error;
    }
  }

  async #writePart(id: string, number: number, part: Payload, signal: AbortSignal): Promise<void> {
    const etag = await this.#put(part, signal, async () => {
      const [ticket] = (await this.#session.parts(id, { wanted: [{ number, md5: part.hash }] }, signal)).tickets;
      if (!ticket) throw new SluiceError("already_exists", "Another upload has completed the object.");
      return ticket;
    });
    await this.#session.parts(id, { done: [{ number, etag }] }, signal);
  }

  /** Gives the ETag of storage's reply. Each attempt takes a new ticket, in case the last one has expired. */
  async #put(payload: Payload, signal: AbortSignal, ticket: () => Promise<Ticket>): Promise<string> {
    const { size } = payload;
    const sent = this.#connections(() =>
      this.#session.api.transport.send({
        signal,
        prepare: async () => {
          const { url, method, headers } = await ticket();
          const body = payload.open();
          const sized = body instanceof ReadableStream ? { ...headers, "Content-Length": `${size}` } : headers;
          return { url, method, headers: sized, body, patience: 1 + size / BYTES_PER_TIMEOUT };
        },
        read: async (response) => {
          await response.arrayBuffer();
          return response.headers.get("ETag") ?? "";
        },
        mendable: async ({ status }) => {
          await payload.recheck?.(signal);
          return status === 400 || status === 403;
        },
      }),
    );
    const etag = await sent.catch(async (error: unknown) => {
      // To fetch, a body that cannot be read is a network failure. A browser's file is one once it has changed.
      if (hasCode(error, "network")) await payload.recheck?.(signal);
      throw error;
    });
    this.bytesSent += size;
    return etag;
  }
}
