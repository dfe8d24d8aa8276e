import { closeSync, constants, openSync, readSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { sep } from "node:path";
import { MiB } from "../../contract/limits.ts";
import { changed, type DataSource, type Scan, type SourceEntry, SourceError } from "../sources/source.ts";
import { codeOf, diskReason } from "./disk-errors.ts";
import { type ScanOptions, scanPath } from "./scan.ts";

const CHUNK_BYTES = 2 * MiB;
/** Without this, a file that has been swapped for a pipe would block for ever. */
const READ_FLAGS = constants.O_RDONLY | (constants.O_NONBLOCK ?? 0);

/** The contents of a folder on disk, or one file. */
export class LocalDataSource implements DataSource {
  readonly path: string;
  readonly #options: ScanOptions;
  #root = "";

  constructor(path: string, options: Omit<ScanOptions, "signal"> = {}) {
    this.path = path;
    this.#options = options;
  }

  async scan({ signal }: { signal?: AbortSignal } = {}): Promise<Scan> {
    const { root, ...scan } = await scanPath(this.path, { ...this.#options, signal });
    this.#root = root + sep;
    return scan;
  }

  /** Asks for one byte more than was scanned, which shows a file that has grown. */
  read(entry: SourceEntry): Uint8Array {
    let file: number | undefined;
    try {
      file = openSync(this.#root + entry.path, READ_FLAGS);
      const buffer = Buffer.allocUnsafe(entry.size + 1);
      let length = 0;
      let got: number;
      do {
        got = readSync(file, buffer, length, buffer.length - length, length);
        length += got;
      } while (got > 0 && length < entry.size);
      return buffer.subarray(0, length);
    } catch (error) {
      throw failure(entry, error);
    } finally {
      if (file !== undefined) closeSync(file);
    }
  }

  /** The file is open only during each read, so a stream that is dropped halfway leaks nothing. */
  slice(entry: SourceEntry, start: number, end: number): ReadableStream<Uint8Array> {
    let position = start;
    return new ReadableStream({
      pull: async (controller) => {
        let file: FileHandle | undefined;
        try {
          file = await open(this.#root + entry.path, READ_FLAGS);
          const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - position));
          const { bytesRead } = await file.read(chunk, 0, chunk.length, position);
          position += bytesRead;
          if (bytesRead === 0 || (position === end && (await file.stat()).size !== entry.size)) throw changed(entry);
          controller.enqueue(chunk.subarray(0, bytesRead));
          if (position === end) controller.close();
        } catch (error) {
          throw failure(entry, error);
        } finally {
          await file?.close();
        }
      },
    });
  }
}

function failure(entry: SourceEntry, error: unknown): SourceError {
  if (error instanceof SourceError) return error;
  if (codeOf(error) === "ENOENT") return changed(entry);
  return new SourceError({ code: "unreadable", path: entry.path, reason: diskReason(error) });
}
