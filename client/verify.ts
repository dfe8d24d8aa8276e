import { platform } from "#platform";
import { SluiceError } from "../contract/errors.ts";
import type { DamagedFile, VerifyPage } from "../contract/wire/verify.ts";
import type { Tree } from "./handle.ts";
import { ObjectReader } from "./object-reader.ts";
import type { CallOptions } from "./options.ts";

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
    for (const { object, size } of page.to_hash) {
      const hash = await platform.hasher("sha256");
      const take = (chunk: Uint8Array): void => {
        hash.update(chunk);
        result.bytes_hashed += chunk.length;
        onProgress?.(result);
      };
      await new ObjectReader(tree, []).read(object, [0, size], signal, take).then(
        () => hashes.push({ object, sha256: hash.hex() }),
        // The purge may have taken it since.
        (error: unknown) => (error instanceof SluiceError && error.status === 404 ? 0 : Promise.reject(error)),
      );
    }
    cursor = page.next_cursor;
  }
  return result;
}
