// Brings the files of one page to disk.
import { createHash } from "node:crypto";
import { constants, writeFileSync } from "node:fs";
import { copyFile, open } from "node:fs/promises";
import { hasCode, SluiceError } from "../../../contract/errors.ts";
import { isFolder } from "../../../contract/paths.ts";
import { LARGE_FILE_BYTES, SMALL_FILE_BYTES } from "../../../contract/storage.ts";
import type { DownloadEntry } from "../../../contract/wire/items.ts";
import type { Tree } from "../../handle.ts";
import { ObjectReader } from "../../object-reader.ts";
import { inParallel } from "../../tasks.ts";
import { codeOf, diskError, diskReason } from "../disk-errors.ts";
import { sha256Of } from "../hash.ts";
import { type Destination, Unwritable } from "./destination.ts";
import type { Tally } from "./tally.ts";

type File = Required<DownloadEntry>;

const DISK_FULL = ["ENOSPC", "EDQUOT"];

export class Fetcher {
  readonly #tree: Tree;
  readonly #destination: Destination;
  readonly #tally: Tally;

  constructor(tree: Tree, destination: Destination, tally: Tally) {
    this.#tree = tree;
    this.#destination = destination;
    this.#tally = tally;
  }

  /** Gives the paths of the files whose stored bytes were absent or wrong. */
  async fetch(entries: DownloadEntry[], signal: AbortSignal): Promise<Set<string>> {
    const lost = new Set<string>();
    const byObject = new Map<string, File[]>();
    let present = 0;
    for (const entry of entries as File[]) {
      await this.#guarded(entry, async () => {
        if (await this.#settleLocally(entry, signal)) present += entry.size ?? 0;
        else if (!isLocated(entry)) lost.add(entry.path);
        else if (!byObject.get(entry.object)?.push(entry)) byObject.set(entry.object, [entry]);
      });
    }
    this.#tally.advance(present);
    const reader = new ObjectReader(this.#tree, [...byObject.keys()]);
    await inParallel(byObject.values(), this.#tree.api.transport.concurrency, signal, async (files, stop) => {
      const whole = files.every((file) => file.size > SMALL_FILE_BYTES);
      const bad = await (whole ? this.#fetchWhole(reader, files, stop) : this.#fetchSlices(reader, files, stop)).catch(
        (error: unknown) => (isLost(error) ? files : Promise.reject(error)),
      );
      for (const { path } of bad) lost.add(path);
    });
    return lost;
  }

  /** Whether the entry needs no bytes from the server. */
  async #settleLocally({ path, size, sha256 }: File, signal: AbortSignal): Promise<boolean> {
    this.#destination.prepare(path);
    if (isFolder(path)) return true;
    if (await this.#destination.holds(path, size, sha256, signal)) this.#tally.kept();
    else if (size === 0) await this.#save(path, new Uint8Array());
    else return false;
    return true;
  }

  /** One range covers all that is wanted from a pack. */
  async #fetchSlices(reader: ObjectReader, files: File[], signal: AbortSignal): Promise<File[]> {
    const start = files.reduce((least, file) => Math.min(least, file.offset), Number.POSITIVE_INFINITY);
    const end = files.reduce((most, file) => Math.max(most, file.offset + file.size), 0);
    if (!(end - start <= LARGE_FILE_BYTES)) return files;
    const span = Buffer.allocUnsafe(end - start);
    let filled = 0;
    await reader
      .read((files[0] as File).object, [start, end], signal, (chunk) => {
        span.set(chunk, filled);
        filled += chunk.length;
      })
      .catch((error: unknown) => (isLost(error) ? undefined : Promise.reject(error)));
    const bad: File[] = [];
    let bytesDone = 0;
    for (const file of files) {
      const bytes = span.subarray(file.offset - start, Math.min(filled, file.offset - start + file.size));
      if (sha256Of(bytes) !== file.sha256) bad.push(file);
      else {
        await this.#guarded(file, () => this.#save(file.path, bytes));
        bytesDone += file.size;
      }
    }
    this.#tally.advance(bytesDone);
    return bad;
  }

  /** The files all have the content of one object, which is fetched once and then copied. */
  async #fetchWhole(reader: ObjectReader, files: File[], signal: AbortSignal): Promise<File[]> {
    let first: File | undefined;
    for (const file of files) {
      const twin = first?.sha256 === file.sha256 ? this.#destination.placeOf(first.path) : undefined;
      await this.#guarded(file, async () => {
        await this.#destination.write(file.path, (temporary) =>
          twin ? copyFile(twin, temporary, constants.COPYFILE_EXCL) : this.#stream(reader, file, temporary, signal),
        );
        this.#tally.wrote(file.size);
        this.#tally.advance(twin ? file.size : 0);
        first ??= file;
      });
    }
    return [];
  }

  async #stream(reader: ObjectReader, file: File, temporary: string, signal: AbortSignal): Promise<void> {
    const hash = createHash("sha256");
    const output = await open(temporary, "wx");
    let received = 0;
    try {
      await reader.read(file.object, [file.offset, file.offset + file.size], signal, (chunk) => {
        writeFileSync(output.fd, chunk);
        hash.update(chunk);
        received += chunk.length;
        this.#tally.advance(chunk.length);
      });
      if (hash.digest("hex") !== file.sha256) throw new SluiceError("checksum_mismatch", "The bytes are damaged.");
    } catch (error) {
      this.#tally.advance(-received);
      throw error;
    } finally {
      await output.close();
    }
  }

  async #save(path: string, bytes: Uint8Array): Promise<void> {
    await this.#destination.write(path, (temporary) => writeFileSync(temporary, bytes, { flag: "wx" }));
    this.#tally.wrote(bytes.length);
  }

  /** A path that this disk will not take fails alone. A full disk, or any other trouble, stops the download. */
  async #guarded({ path }: DownloadEntry, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (error instanceof Unwritable) this.#tally.failed(path, error.message);
      else if (DISK_FULL.includes(codeOf(error))) throw diskError(path, error);
      else if (error instanceof Error && "syscall" in error) this.#tally.failed(path, diskReason(error));
      else throw error;
    }
  }
}

function isLocated({ object, offset, size }: File): boolean {
  return Boolean(object) && [offset, size].every((number) => Number.isSafeInteger(number) && number >= 0);
}

function isLost(error: unknown): boolean {
  const absent = error instanceof SluiceError && (error.status === 404 || error.status === 416);
  return absent || hasCode(error, "object_missing", "checksum_mismatch");
}
