import * as v from "valibot";
import { TICKETS_AT_ONCE } from "../storage.ts";
import { Sha256 } from "./common.ts";
import { ObjectId } from "./items.ts";

export const VerifyRequest = v.optional(
  v.strictObject({
    /** Also hashes every stored byte. */
    deep: v.optional(v.boolean(), false),
    cursor: v.nullish(v.string()),
    /** The answers to the last page's `to_hash`. */
    hashes: v.optional(
      v.pipe(v.array(v.strictObject({ object: ObjectId, sha256: Sha256 })), v.maxLength(TICKETS_AT_ONCE)),
      [],
    ),
  }),
  {},
);
export type VerifyRequest = v.InferOutput<typeof VerifyRequest>;

export const DamagedFile = v.object({
  item_uri: v.string(),
  sha256: v.string(),
  /** The newest version that holds it, or null if only the trash does. */
  version: v.nullable(v.number()),
  problem: v.picklist(["missing", "corrupt"]),
});
export type DamagedFile = v.InferOutput<typeof DamagedFile>;

export const VerifyPage = v.object({
  objects_checked: v.number(),
  bytes_hashed: v.number(),
  files_checked: v.number(),
  damaged: v.array(DamagedFile),
  /** Objects too large for one request to hash. The caller downloads and hashes them. */
  to_hash: v.array(v.object({ object: v.string(), size: v.number(), sha256: v.string() })),
  next_cursor: v.nullable(v.string()),
});
export type VerifyPage = v.InferOutput<typeof VerifyPage>;
