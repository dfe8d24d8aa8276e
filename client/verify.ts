import { platform } from "#platform";
import { SluiceError } from "../contract/errors.ts";
import type { DamagedFile, VerifyPage } from "../contract/wire/verify.ts";
import type { Tree } from "./handle.ts";
import { ObjectReader } from "./object-reader.ts";
import type { CallOptions } from "./options.ts";

const READINGS = 4;

export interface VerifyResult {
  ok: boolean;
  objects_checked: number;
  bytes_hashed: number;
  /** In all versions and in the trash; a file counts once for each state that it has had. */
  files_checked: number;
  damaged: DamagedFile[];
}

export interface VerifyOptions extends CallOptions {
  /** Also hashes every stored byte. Files above 32 MiB are downloaded for that. */
  deep?: boolean;
  onProgress?: (soFar: VerifyResult) => void;
}

export async function verify(tree: Tree, { deep, onProgress, ...options }: VerifyOptions): Promise<VerifyResult> {
  const signal = tree.api.transport.watch(options.signal);
  const result: VerifyResult = { ok: true, objects_checked: 0, bytes_hashed: 0, files_checked: 0, damaged: [] };
  let hashes: { object: string; sha256: string }[] = [];
  for (let cursor: string | null | undefined; cursor !== null; ) {
    const page: VerifyPage = await tree.api.json(`POST ${tree.route}/verify`, {
      body: { deep, cursor, hashes },
      signal,
    });
    for (const count of ["objects_checked", "bytes_hashed", "files_checked"] as const) result[count] += page[count];
    result.damaged.push(...page.damaged);
    result.ok = result.damaged.length === 0;
    onProgress?.(result);
    hashes = [];
    for (const wanted of page.to_hash) {
      const advance = (bytes: number): void => {
        result.bytes_hashed += bytes;
        onProgress?.(result);
      };
      await storedHash(tree, wanted, signal, advance).then(
        (sha256) => hashes.push({ object: wanted.object, sha256 }),
        // The purge may have taken it since.
        (error: unknown) => (error instanceof SluiceError && error.status === 404 ? 0 : Promise.reject(error)),
      );
    }
    cursor = page.next_cursor;
  }
  return result;
}

/** Bytes may be damaged on the way here, so a wrong hash is believed only when a second reading gives it too. */
async function storedHash(
  tree: Tree,
  { object, size, sha256 }: VerifyPage["to_hash"][number],
  signal: AbortSignal,
  advance: (bytes: number) => void,
): Promise<string> {
  const believable = [sha256];
  while (believable.length <= READINGS) {
    const hash = await platform.hasher("sha256");
    await new ObjectReader(tree, []).read(object, [0, size], signal, (chunk) => {
      hash.update(chunk);
      advance(chunk.length);
    });
    const found = hash.hex();
    if (believable.includes(found)) return found;
    believable.push(found);
  }
  throw new SluiceError("network", "A large file read differently each time; check the connection and verify again.");
}
