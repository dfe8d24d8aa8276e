// How files are laid out in R2. The client and the server must agree on all of it.
import { MiB } from "./limits.ts";

/** A file up to this size travels and is stored as a slice of a pack. */
export const SMALL_FILE_BYTES = MiB;
export const PACK_BYTES = 8 * MiB;
export const PACK_SLICES = 5000;
/** A file above this size is sent in parts. */
export const LARGE_FILE_BYTES = 32 * MiB;
export const MAX_PARTS = 10_000;
/** The most tickets that one request hands out. */
export const TICKETS_AT_ONCE = 100;

export const EMPTY_SHA256 = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

/** Part of the stored format: a large file is recognised by the ETag that parts of this size give. */
export function partSize(fileSize: number): number {
  return Math.max(16, Math.ceil(fileSize / MAX_PARTS / MiB)) * MiB;
}

export function partCount(fileSize: number): number {
  return Math.ceil(fileSize / partSize(fileSize));
}

/** The bytes of a part, numbered from 1, as [start, end). */
export function partRange(fileSize: number, part: number): [number, number] {
  const size = partSize(fileSize);
  return [(part - 1) * size, Math.min(part * size, fileSize)];
}
