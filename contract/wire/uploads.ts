import * as v from "valibot";
import { LIMITS } from "../limits.ts";
import { LARGE_FILE_BYTES, MAX_PARTS, PACK_SLICES, SMALL_FILE_BYTES, TICKETS_AT_ONCE } from "../storage.ts";
import { Nodes, SchemaField } from "./catalog.ts";
import { FlagParameter, Sha256, Ticket, UploadMetadata, wholeNumber } from "./common.ts";
import { Issue, OnInvalid, Report } from "./report.ts";

function listOf<T>(item: v.GenericSchema<T>, most: number): v.GenericSchema<T[]> {
  // The length is checked first, so that a list far too long is refused without being read.
  const message = `takes ${most.toLocaleString("en-US")} entries at most; send the rest in another request`;
  return v.pipe(v.custom<T[]>(Array.isArray, "must be a list"), v.maxLength(most, message), v.array(item));
}

const Message = v.pipe(v.string(), v.maxLength(10_000, "takes 10,000 characters at most"));
const Md5 = v.pipe(v.string(), v.regex(/^[0-9a-f]{32}$/, "must be an MD5 in 32 lower-case hex digits"));
const Etag = v.pipe(v.string(), v.regex(/^[0-9a-f]{32}-\d{1,5}$/, "must be a multipart ETag, as <md5>-<parts>"));

/** A file with its size, or a folder, whose path ends in "/". */
export const ManifestEntry = v.strictObject({
  path: v.string(),
  size: v.optional(wholeNumber(0)),
  metadata: v.optional(UploadMetadata),
  /** The sender has found the file invalid, so it is left out as under `on_invalid: "skip"`. */
  skip: v.optional(v.boolean()),
});
export type ManifestEntry = v.InferOutput<typeof ManifestEntry>;

export const ManifestPage = v.strictObject({
  /** The index of the page's first entry in the whole manifest. */
  first: v.optional(wholeNumber(0), 0),
  entries: listOf(ManifestEntry, LIMITS.page_size),
  last: v.boolean(),
});
export type ManifestPage = v.InferOutput<typeof ManifestPage>;

export const OpenUpload = v.strictObject({
  path: v.optional(v.string(), "/"),
  mode: v.optional(v.picklist(["merge", "replace"], 'must be "merge" or "replace"'), "merge"),
  on_invalid: v.optional(OnInvalid, "reject"),
  create_new_version: v.optional(v.boolean(), false),
  message: v.optional(Message),
  schema: v.optional(SchemaField),
  dry_run: v.optional(v.boolean(), false),
  /** For the folder `path`. */
  metadata: v.optional(UploadMetadata),
  /** The manifest's first page. */
  manifest: ManifestPage,
});
export type OpenUpload = v.InferOutput<typeof OpenUpload>;

export const UploadStatus = v.object({
  id: v.string(),
  state: v.picklist(["receiving", "checking", "refused", "accepted", "committing", "finished"]),
  /** The gate's verdict, from `refused` or `accepted` on. */
  report: v.optional(Report),
  /** Under `skip`: a bitmap, in base64, of the manifest's entries that are left out. */
  skipped: v.optional(v.string()),
  /** The collection's version when the verdict was given. */
  version: v.optional(v.number()),
  /** If the schema has `fields`: its nodes, so that the sender can check those files before it sends any. */
  schema: v.optional(Nodes),
});
export type UploadStatus = v.InferOutput<typeof UploadStatus>;

/** What a file of the manifest holds. A file that is sent in parts also states the ETag that they give. */
export const Claim = v.strictObject({
  index: wholeNumber(0, LIMITS.upload_items - 1),
  sha256: Sha256,
  etag: v.optional(Etag),
});
export type Claim = v.InferOutput<typeof Claim>;

export const Claims = v.strictObject({ files: listOf(Claim, LIMITS.page_size) });

/** The indexes of the files whose bytes the collection lacks. */
export const Needed = v.object({ needed: v.array(v.number()) });
export type Needed = v.InferOutput<typeof Needed>;

export const ObjectRequest = v.variant(
  "kind",
  [
    v.strictObject({ kind: v.picklist(["pack", "single"]), size: wholeNumber(1, LARGE_FILE_BYTES), sha256: Sha256 }),
    v.strictObject({
      kind: v.literal("multipart"),
      size: wholeNumber(LARGE_FILE_BYTES + 1),
      sha256: Sha256,
      etag: Etag,
    }),
  ],
  'must be "pack", "single" or "multipart"',
);
export type ObjectRequest = v.InferOutput<typeof ObjectRequest>;

export const ObjectStatus = v.object({
  id: v.string(),
  /** For a pack or single object. */
  ticket: v.optional(Ticket),
  /** For a multipart object: the parts that have arrived, from an earlier attempt too. */
  parts_done: v.optional(v.array(v.number())),
});
export type ObjectStatus = v.InferOutput<typeof ObjectStatus>;

const PartNumber = wholeNumber(1, MAX_PARTS);

export const PartsRequest = v.strictObject({
  /** Parts that have arrived, each with the ETag of storage's reply. */
  done: v.optional(
    listOf(v.strictObject({ number: PartNumber, etag: v.pipe(v.string(), v.maxLength(256)) }), TICKETS_AT_ONCE),
    [],
  ),
  wanted: v.optional(listOf(v.strictObject({ number: PartNumber, md5: Md5 }), TICKETS_AT_ONCE), []),
});
export type PartsRequest = v.InferOutput<typeof PartsRequest>;

/** One ticket for each wanted part, in order; none once the object is stored. */
export const PartTickets = v.object({ stored: v.boolean(), tickets: v.array(Ticket) });
export type PartTickets = v.InferOutput<typeof PartTickets>;

export const Slice = v.strictObject({ size: wholeNumber(1, SMALL_FILE_BYTES), sha256: Sha256 });
export type Slice = v.InferOutput<typeof Slice>;

/** A pack lists its slices, in order. */
export const CompleteObject = v.optional(v.strictObject({ slices: v.optional(listOf(Slice, PACK_SLICES)) }), {});

export const StoredObject = v.object({ id: v.string(), stored: v.literal(true) });

export const UploadResult = v.object({
  status: v.picklist(["completed", "failed"]),
  files_uploaded: v.number(),
  files_unchanged: v.number(),
  files_failed: v.number(),
  files_ignored: v.number(),
  files_removed: v.number(),
  bytes_sent: v.number(),
  version: v.number(),
  errors: v.array(v.string()),
  issues: v.array(Issue),
  warnings: v.array(v.string()),
});
export type UploadResult = v.InferOutput<typeof UploadResult>;

/** The part of the result that the server knows. */
export const CommitResult = v.omit(UploadResult, ["files_ignored", "bytes_sent"]);
export type CommitResult = v.InferOutput<typeof CommitResult>;

/** A long commit answers `pending`; ask again. */
export const CommitReply = v.union([CommitResult, v.object({ status: v.literal("pending") })]);
export type CommitReply = v.InferOutput<typeof CommitReply>;

export const PutQuery = v.strictObject({
  path: v.string(),
  create_new_version: v.optional(FlagParameter, "false"),
  message: v.optional(Message),
  metadata: v.optional(v.pipe(v.string(), v.parseJson(undefined, "must be a JSON object"), UploadMetadata)),
  /** If given, bytes with another checksum are refused. */
  sha256: v.optional(Sha256),
});
export type PutQuery = v.InferOutput<typeof PutQuery>;
