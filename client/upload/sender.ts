import { platform } from "#platform";
import { partRange } from "../../contract/storage.ts";
import { changed, type DataSource, type SourceEntry } from "../sources/source.ts";
import { inParallel } from "../tasks.ts";
import { digestsOf, hashRange } from "./hashing.ts";
import { ObjectWriter, type Payload } from "./objects.ts";
import { batchesOf, compact, type IndexedFile, readPack } from "./packs.ts";
import type { Session } from "./session.ts";

/** Hashes files, claims them, and sends those that the collection lacks. */
export class Sender {
  readonly #session: Session;
  readonly #source: DataSource;
  readonly #dryRun: boolean;
  readonly #advance: (files: number, bytes: number) => void;
  readonly #objects: ObjectWriter;
  /** The checksums that some task has undertaken to send. */
  readonly #taken = new Set<string>();

  constructor(session: Session, source: DataSource, dryRun: boolean, advance: (files: number, bytes: number) => void) {
    this.#session = session;
    this.#source = source;
    this.#dryRun = dryRun;
    this.#advance = advance;
    this.#objects = new ObjectWriter(session);
  }

  get bytesSent(): number {
    return this.#objects.bytesSent;
  }

  async send(files: IndexedFile[], signal: AbortSignal): Promise<void> {
    this.#taken.clear();
    await inParallel(batchesOf(files), this.#session.api.transport.concurrency, signal, (task, stop) =>
      Array.isArray(task) ? this.#sendPack(task, stop) : this.#sendAlone(task, stop),
    );
  }

  /** Whether it falls to the caller to send this content. */
  #takes(sha256: string): boolean {
    if (this.#dryRun || this.#taken.has(sha256)) return false;
    this.#taken.add(sha256);
    return true;
  }

  async #sendPack(batch: IndexedFile[], signal: AbortSignal): Promise<void> {
    const pack = await readPack(this.#source, batch);
    const claims = pack.files.map(({ index, sha256 }) => ({ index, sha256 }));
    const needed = await this.#session.claim(claims, signal);
    const kept = pack.files.filter(({ index, sha256 }) => needed.has(index) && this.#takes(sha256));
    if (kept.length > 0) {
      const bytes = compact(pack, kept);
      const payload = {
        size: bytes.length,
        hash: await platform.sha256(bytes),
        open: (): BodyInit => platform.bodyOf?.(bytes) ?? bytes,
      };
      const slices = kept.map(({ size, sha256 }) => ({ size, sha256 }));
      await this.#objects.writeWhole(payload, slices, signal);
    }
    this.#advance(batch.length, pack.bytes.length);
  }

  async #sendAlone({ entry, index }: IndexedFile, signal: AbortSignal): Promise<void> {
    const { size } = entry;
    const { sha256, etag, md5s } = await digestsOf(this.#source, entry, signal);
    const needed = (await this.#session.claim([{ index, sha256, etag }], signal)).has(index) && this.#takes(sha256);
    let unreported = size;
    if (needed && etag) {
      const parts = md5s.map((md5, at) => this.#payload(entry, partRange(size, at + 1), "md5", md5));
      const onPart = (bytes: number): void => {
        unreported -= bytes;
        this.#advance(0, bytes);
      };
      await this.#objects.writeParts({ size, sha256, etag }, parts, onPart, signal);
    } else if (needed) {
      await this.#objects.writeWhole(this.#payload(entry, [0, size], "sha256", sha256), undefined, signal);
    }
    this.#advance(1, unreported);
  }

  #payload(entry: SourceEntry, range: [number, number], algorithm: "sha256" | "md5", hash: string): Payload {
    return {
      size: range[1] - range[0],
      hash,
      open: () => this.#source.slice(entry, ...range),
      recheck: async (signal) => {
        const hasher = await platform.hasher(algorithm);
        await hashRange(this.#source, entry, range, [hasher], signal);
        if (hasher.hex() !== hash) throw changed(entry);
      },
    };
  }
}
