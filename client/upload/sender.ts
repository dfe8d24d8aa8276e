import pLimit, { type LimitFunction } from "p-limit";
import { platform } from "#platform";
import { hasCode, SluiceError } from "../../contract/errors.ts";
import { MiB } from "../../contract/limits.ts";
import { PACK_BYTES, PACK_SLICES, partRange, SMALL_FILE_BYTES } from "../../contract/storage.ts";
import type { Ticket } from "../../contract/wire/common.ts";
import type { Slice } from "../../contract/wire/uploads.ts";
import { changed, type DataSource, type SourceEntry } from "../sources/source.ts";
import { inParallel } from "../tasks.ts";
import { type Digests, digestsOf, hashRange, readSmall } from "./hashing.ts";
import type { Session } from "./session.ts";

/** A file with its place in the manifest. */
export interface IndexedFile {
  entry: SourceEntry;
  index: number;
}

/** The bytes of one PUT. */
interface Payload {
  size: number;
  open(): BodyInit;
  /** Throws if the bytes are no longer those that were hashed. */
  recheck?(): Promise<void>;
}

/** A body may take one timeout for each of these. */
const BYTES_PER_TIMEOUT = 4 * MiB;

/** Hashes files, claims them, and sends those that the collection lacks: small ones in packs, large ones in parts. */
export class Sender {
  bytesSent = 0;
  readonly #session: Session;
  readonly #source: DataSource;
  readonly #dryRun: boolean;
  readonly #advance: (files: number, bytes: number) => void;
  readonly #width: number;
  /** Parts of several files share the connections. */
  readonly #connections: LimitFunction;
  /** The checksums that some task has undertaken to send. */
  readonly #taken = new Set<string>();

  constructor(session: Session, source: DataSource, dryRun: boolean, advance: (files: number, bytes: number) => void) {
    this.#session = session;
    this.#source = source;
    this.#dryRun = dryRun;
    this.#advance = advance;
    this.#width = session.api.transport.options.concurrency ?? 4;
    this.#connections = pLimit(this.#width);
  }

  async send(files: IndexedFile[], signal: AbortSignal): Promise<void> {
    this.#taken.clear();
    const filled = files.filter(({ entry }) => entry.size > 0);
    this.#advance(files.length - filled.length, 0);
    await inParallel(batchesOf(filled), this.#width, signal, (task, stop) =>
      Array.isArray(task) ? this.#sendPack(task, stop) : this.#sendAlone(task, stop),
    );
  }

  #takes(sha256: string): boolean {
    return !this.#dryRun && this.#taken.size < this.#taken.add(sha256).size;
  }

  /** Each file is read once, so what is sent is what was hashed. */
  async #sendPack(files: IndexedFile[], signal: AbortSignal): Promise<void> {
    const total = files.reduce((sum, { entry }) => sum + entry.size, 0);
    const pack = new Uint8Array(total);
    const read: (Slice & { index: number; at: number })[] = [];
    let size = 0;
    for (const { entry, index } of files) {
      pack.set(await readSmall(this.#source, entry), size);
      read.push({
        index,
        at: size,
        size: entry.size,
        sha256: await platform.sha256(pack.subarray(size, size + entry.size)),
      });
      size += entry.size;
    }
    const needed = await this.#session.claim(
      read.map(({ index, sha256 }) => ({ index, sha256 })),
      signal,
    );
    const slices: Slice[] = [];
    size = 0;
    for (const file of read) {
      if (!needed.has(file.index) || !this.#takes(file.sha256)) continue;
      pack.copyWithin(size, file.at, file.at + file.size);
      slices.push({ size: file.size, sha256: file.sha256 });
      size += file.size;
    }
    const bytes = pack.subarray(0, size);
    if (size > 0) await this.#sendObject({ size, open: () => bytes }, await platform.sha256(bytes), slices, signal);
    this.#advance(files.length, total);
  }

  async #sendAlone({ entry, index }: IndexedFile, signal: AbortSignal): Promise<void> {
    const digests = await digestsOf(this.#source, entry, signal);
    const { sha256, etag } = digests;
    const needed = (await this.#session.claim([{ index, sha256, etag }], signal)).size > 0 && this.#takes(sha256);
    if (needed && etag) await this.#sendParts(entry, digests, signal);
    else if (needed)
      await this.#sendObject(
        this.#payload(entry, [0, entry.size], "sha256", sha256, signal),
        sha256,
        undefined,
        signal,
      );
    this.#advance(1, needed && etag ? 0 : entry.size);
  }

  async #sendObject(payload: Payload, sha256: string, slices: Slice[] | undefined, signal: AbortSignal): Promise<void> {
    let id = "";
    const ticket = async (): Promise<Ticket> => {
      const object = await this.#session.openObject(
        { kind: slices ? "pack" : "single", size: payload.size, sha256 },
        signal,
      );
      id = object.id;
      return object.ticket as Ticket;
    };
    await this.#put(payload, ticket, signal);
    await this.#session.complete(id, slices, signal);
  }

  /** Each part is reported as soon as it has arrived, so a later run sends only the others. */
  async #sendParts(entry: SourceEntry, { sha256, etag = "", md5s }: Digests, signal: AbortSignal): Promise<void> {
    const session = this.#session;
    const { id, parts_done } = await session.openObject({ kind: "multipart", size: entry.size, sha256, etag }, signal);
    const done = new Set(parts_done);
    const sendPart = async ([at, md5]: [number, string], stop: AbortSignal): Promise<void> => {
      const number = at + 1;
      const payload = this.#payload(entry, partRange(entry.size, number), "md5", md5, stop);
      const ticket = async (): Promise<Ticket> => {
        const [given] = (await session.parts(id, { wanted: [{ number, md5 }] }, stop)).tickets;
        if (!given) throw new SluiceError("already_exists", "Another upload has completed the object.");
        return given;
      };
      if (!done.has(number))
        await session.parts(id, { done: [{ number, etag: await this.#put(payload, ticket, stop) }] }, stop);
      this.#advance(0, payload.size);
    };
    try {
      await inParallel(md5s.entries(), this.#width, signal, sendPart);
      await session.complete(id, undefined, signal);
    } catch (error) {
      // Another upload of the same file may have got in the way. The commit asks again if the bytes are not there.
      if (!hasCode(error, "already_exists", "bytes_missing") && (error as SluiceError).status !== 404) throw error;
    }
  }

  #payload(
    entry: SourceEntry,
    range: [number, number],
    algorithm: "sha256" | "md5",
    hash: string,
    signal: AbortSignal,
  ): Payload {
    return {
      size: range[1] - range[0],
      open: () => this.#source.slice(entry, ...range),
      recheck: async () => {
        const hasher = await platform.hasher(algorithm);
        await hashRange(this.#source, entry, range, [hasher], signal);
        if (hasher.hex() !== hash) throw changed(entry);
      },
    };
  }

  /** Gives the ETag of storage's reply. Each attempt takes a new ticket, in case the last one has expired. */
  async #put(payload: Payload, ticket: () => Promise<Ticket>, signal: AbortSignal): Promise<string> {
    const { size } = payload;
    const etag = await this.#connections(() =>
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
          await payload.recheck?.();
          return status === 400 || status === 403;
        },
      }),
    );
    this.bytesSent += size;
    return etag;
  }
}

/** Small files in batches that each fit a pack, and the others one by one. */
function* batchesOf(files: IndexedFile[]): Generator<IndexedFile | IndexedFile[]> {
  let batch: IndexedFile[] = [];
  let bytes = 0;
  for (const file of files) {
    const { size } = file.entry;
    if (size > SMALL_FILE_BYTES) {
      yield file;
      continue;
    }
    if (bytes + size > PACK_BYTES || batch.length === PACK_SLICES) {
      yield batch;
      [batch, bytes] = [[], 0];
    }
    batch.push(file);
    bytes += size;
  }
  if (batch.length > 0) yield batch;
}
