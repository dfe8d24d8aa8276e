// Versions and the trash.
import * as v from "valibot";
import { FlagParameter, Name, numberParameter, PageQuery } from "./common.ts";

export const VersionInfo = v.object({
  version: v.number(),
  /** Every version but the newest is frozen for good. */
  frozen: v.boolean(),
  message: v.nullable(v.string()),
  /** The id of the key that made it, and that key's label. */
  created_by: v.string(),
  author: v.string(),
  created_at: v.string(),
  updated_at: v.string(),
  file_count: v.number(),
  size_bytes: v.number(),
  schema_name: v.nullable(v.string()),
});
export type VersionInfo = v.InferOutput<typeof VersionInfo>;

/** Strict, because a misspelt version would give a plausible answer about other versions. */
export const DiffQuery = v.strictObject({
  /** By default the version before `to`. Version 0 is the empty tree. */
  from: v.optional(numberParameter(0)),
  to: v.optional(numberParameter(0)),
  ...PageQuery.entries,
});
export type DiffQuery = v.InferOutput<typeof DiffQuery>;

const Side = v.nullable(v.object({ file_size: v.number(), sha256: v.nullable(v.string()) }));

export const Difference = v.object({
  /** An item has changed if its content or its metadata has. */
  change: v.picklist(["added", "changed", "removed"]),
  item_uri: v.string(),
  is_folder: v.boolean(),
  before: Side,
  after: Side,
});
export type Difference = v.InferOutput<typeof Difference>;

const Trashed = {
  id: v.string(),
  name: v.string(),
  file_count: v.number(),
  size_bytes: v.number(),
  deleted_at: v.string(),
  /** The id of the key that did it, and that key's label. */
  deleted_by: v.string(),
  author: v.string(),
  purge_at: v.string(),
};

export const TrashedItem = v.object({
  ...Trashed,
  item_uri: v.string(),
  is_folder: v.boolean(),
  sha256: v.nullable(v.string()),
  reason: v.picklist(["deleted", "overwritten", "replaced"]),
});
export type TrashedItem = v.InferOutput<typeof TrashedItem>;

export const TrashQuery = v.object({
  /** Only this item and what lay below it. */
  path: v.optional(v.string(), "/"),
  /** Also lists what deleted folders hold. */
  recursive: v.optional(FlagParameter, "false"),
  ...PageQuery.entries,
});
export type TrashQuery = v.InferOutput<typeof TrashQuery>;

const restoreEntries = {
  /** Another path. For a file, one that ends in "/" is the folder to put it in. */
  to: v.optional(v.string()),
  /** Sends files that are in the way to the trash. */
  overwrite: v.optional(v.boolean(), false),
};

export const RestoreItem = v.optional(v.strictObject(restoreEntries), {});
export const RestorePath = v.strictObject({ path: v.string(), ...restoreEntries });

export const RestoreResult = v.object({
  status: v.literal("restored"),
  item_uri: v.string(),
  files_restored: v.number(),
  files_unchanged: v.number(),
  version: v.number(),
});
export type RestoreResult = v.InferOutput<typeof RestoreResult>;

/** A project or collection in the trash. Its `id` is its uuid. */
export const TrashedContainer = v.object({
  ...Trashed,
  kind: v.picklist(["project", "collection"]),
  /** "project" or "project/collection". */
  address: v.string(),
});
export type TrashedContainer = v.InferOutput<typeof TrashedContainer>;

export const RestoreContainer = v.strictObject({
  id: v.string(),
  /** Another name. */
  to: v.optional(Name),
  /** Sends the one that has the name now to the trash. */
  overwrite: v.optional(v.boolean(), false),
});
export type RestoreContainer = v.InferOutput<typeof RestoreContainer>;

export const RestoredContainer = v.object({
  status: v.literal("restored"),
  ...v.pick(TrashedContainer, ["id", "kind", "address"]).entries,
});
export type RestoredContainer = v.InferOutput<typeof RestoredContainer>;
