// Reads and hashes a source's files, and names any that cannot be read or has changed.
import { platform } from "#platform";
import { fromHex } from "../../contract/encoding.ts";
import { messageOf } from "../../contract/errors.ts";
import { LARGE_FILE_BYTES, partCount, partRange } from "../../contract/storage.ts";
import type { Hasher } from "../platform.ts";
import { changed, type DataSource, type SourceEntry, SourceError } from "../sources/source.ts";
import { giveWay } from "../web/give-way.ts";

export interface Digests {
  sha256: string;
  /** For a file that is sent in parts: the MD5 of each, and the ETag that they give. */
  md5s: string[];
  etag?: string;
}

/** A browser hands over megabytes at a time, and hashes them on the thread that draws the page. */
const PIECE_BYTES = 256 * 1024;

function unreadable({ path }: SourceEntry, error: unknown): SourceError {
  if (error instanceof SourceError) return error;
  return new SourceError({ code: "unreadable", path, reason: `cannot be read (${messageOf(error)}); check the file` });
}

export async function readSmall(source: DataSource, entry: SourceEntry): Promise<Uint8Array> {
  try {
    const bytes = await source.read(entry);
    if (bytes.length === entry.size) return bytes;
  } catch (error) {
    throw unreadable(entry, error);
  }
  throw changed(entry);
}

export async function hashRange(
  source: DataSource,
  entry: SourceEntry,
  [start, end]: [number, number],
  hashers: Hasher[],
  signal: AbortSignal,
): Promise<void> {
  let left = end - start;
  try {
    const slice = source.slice(entry, start, end);
    const reader = (slice instanceof Blob ? slice.stream() : slice).getReader();
    for (let read = await reader.read(); !read.done && !signal.aborted; read = await reader.read()) {
      for (let at = 0; at < read.value.length; at += PIECE_BYTES) {
        await giveWay();
        for (const hasher of hashers) hasher.update(read.value.subarray(at, at + PIECE_BYTES));
      }
      left -= read.value.length;
    }
    await reader.cancel();
  } catch (error) {
    throw unreadable(entry, error);
  }
  signal.throwIfAborted();
  if (left !== 0) throw changed(entry);
}

export async function digestsOf(source: DataSource, entry: SourceEntry, signal: AbortSignal): Promise<Digests> {
  const whole = await platform.hasher("sha256");
  if (entry.size <= LARGE_FILE_BYTES) {
    await hashRange(source, entry, [0, entry.size], [whole], signal);
    return { sha256: whole.hex(), md5s: [] };
  }
  const md5s: string[] = [];
  while (md5s.length < partCount(entry.size)) {
    const part = await platform.hasher("md5");
    await hashRange(source, entry, partRange(entry.size, md5s.length + 1), [whole, part], signal);
    md5s.push(part.hex());
  }
  const ofParts = await platform.hasher("md5");
  ofParts.update(fromHex(md5s.join("")));
  return { sha256: whole.hex(), md5s, etag: `${ofParts.hex()}-${md5s.length}` };
}
