import * as v from "valibot";
import { LIMITS } from "../limits.ts";
import { TICKETS_AT_ONCE } from "../storage.ts";
import { FlagParameter, Metadata, numberParameter, PageQuery, Ticket, wholeNumber } from "./common.ts";

export const ItemInfo = v.object({
  name: v.string(),
  item_uri: v.string(),
  uuid: v.string(),
  file_size: v.number(),
  is_folder: v.boolean(),
  has_children: v.boolean(),
  status: v.literal("SUCCEEDED"),
  metadata: Metadata,
  sha256: v.nullable(v.string()),
  updated_at: v.string(),
  /** For a folder, of all that it holds. */
  file_count: v.number(),
  size_bytes: v.number(),
});
export type ItemInfo = v.InferOutput<typeof ItemInfo>;

export const ItemQuery = v.object({ path: v.optional(v.string(), "/"), version: v.optional(numberParameter(1)) });
export type ItemQuery = v.InferOutput<typeof ItemQuery>;

/** The item that a change is for. */
export const ItemTarget = v.strictObject({ path: v.string() });

export const ListQuery = v.object({
  ...ItemQuery.entries,
  ...PageQuery.entries,
  recursive: v.optional(FlagParameter, "false"),
  /** With `recursive`: the deepest level listed, where direct children are 0. */
  max_depth: v.optional(numberParameter(0)),
  include_dirs: v.optional(FlagParameter, "true"),
});
export type ListQuery = v.InferOutput<typeof ListQuery>;

export const ItemPatch = v.strictObject({ metadata: Metadata });

export const DownloadRequest = v.strictObject({
  path: v.optional(v.string(), "/"),
  version: v.optional(wholeNumber(1)),
  cursor: v.optional(v.string()),
  page_size: v.optional(wholeNumber(1, LIMITS.page_size), 5000),
});
export type DownloadRequest = v.InferOutput<typeof DownloadRequest>;

/** A file or folder of a download. A folder has only its path; an empty or lost file has no object. */
export const DownloadEntry = v.object({
  path: v.string(),
  size: v.optional(v.number()),
  sha256: v.optional(v.string()),
  object: v.optional(v.string()),
  offset: v.optional(v.number()),
});
export type DownloadEntry = v.InferOutput<typeof DownloadEntry>;

export const DownloadPage = v.object({
  /** The file or folder asked for. Entries' paths are relative to that folder, or to the file's. */
  item_uri: v.string(),
  total_files: v.number(),
  total_size: v.number(),
  items: v.array(DownloadEntry),
  /** Asks for this same page again, with fresh locations. */
  cursor: v.string(),
  next_cursor: v.nullable(v.string()),
});
export type DownloadPage = v.InferOutput<typeof DownloadPage>;

export const ObjectId = v.pipe(v.string(), v.regex(/^[0-9a-f]{32}$/, "must be an object id of 32 hex digits"));

export const ReadTicketsRequest = v.strictObject({
  objects: v.pipe(v.array(ObjectId), v.maxLength(TICKETS_AT_ONCE, `takes ${TICKETS_AT_ONCE} ids at most`)),
});

/** One ticket for each object asked for, in order. */
export const ReadTickets = v.object({ tickets: v.array(Ticket) });
export type ReadTickets = v.InferOutput<typeof ReadTickets>;
