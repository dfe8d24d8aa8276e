// Small files travel end to end in packs.
import { platform } from "#platform";
import { PACK_BYTES, PACK_SLICES, SMALL_FILE_BYTES } from "../../contract/storage.ts";
import type { Slice } from "../../contract/wire/uploads.ts";
import type { DataSource, SourceEntry } from "../sources/source.ts";
import { readSmall } from "./hashing.ts";

/** A file with its place in the manifest. */
export interface IndexedFile {
  entry: SourceEntry;
  index: number;
}

export interface PackedFile extends Slice {
  index: number;
  offset: number;
}

export interface Pack {
  bytes: Uint8Array<ArrayBuffer>;
  files: PackedFile[];
}

export function sizeOf(files: IndexedFile[]): number {
  return files.reduce((sum, { entry }) => sum + entry.size, 0);
}

/** Small files in batches that each fit a pack, and the others one by one. */
export function* batchesOf(files: IndexedFile[]): Generator<IndexedFile | IndexedFile[]> {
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

/** Each file is read once, so what is sent is what was hashed. An empty one is read only to see that it still is. */
export async function readPack(source: DataSource, batch: IndexedFile[]): Promise<Pack> {
  const pack: Pack = { bytes: new Uint8Array(sizeOf(batch)), files: [] };
  let offset = 0;
  for (const { entry, index } of batch) {
    const { size } = entry;
    pack.bytes.set(await readSmall(source, entry), offset);
    if (size === 0) continue;
    pack.files.push({ index, offset, size, sha256: await platform.sha256(pack.bytes.subarray(offset, offset + size)) });
    offset += size;
  }
  return pack;
}

/** Closes the gaps between the files that are kept, in place, and gives their bytes. */
export function compact({ bytes }: Pack, kept: PackedFile[]): Uint8Array<ArrayBuffer> {
  let end = 0;
  for (const { offset, size } of kept) {
    bytes.copyWithin(end, offset, offset + size);
    end += size;
  }
  return bytes.subarray(0, end);
}
