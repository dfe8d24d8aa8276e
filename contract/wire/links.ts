import * as v from "valibot";
import { TICKETS_AT_ONCE } from "../storage.ts";
import { Timestamp, wholeNumber } from "./common.ts";
import { DownloadRequest, ItemQuery, ListQuery } from "./items.ts";

export const LinkKind = v.picklist(["upload", "share"], 'must be "upload" or "share"');
export type LinkKind = v.InferOutput<typeof LinkKind>;

export const CreateLink = v.strictObject({
  kind: LinkKind,
  /** The folder to upload into, which need not exist; or the item to share. */
  path: v.optional(v.string(), "/"),
  version: v.nullish(wholeNumber(1)),
  /** Shown to the link's holder too. */
  label: v.optional(v.pipe(v.string(), v.maxLength(200, "takes 200 characters at most")), ""),
  expires_at: v.nullish(Timestamp),
});
export type CreateLink = v.InferOutput<typeof CreateLink>;

export const LinkInfo = v.object({
  id: v.string(),
  kind: LinkKind,
  path: v.string(),
  label: v.string(),
  expires_at: v.string(),
  created_at: v.string(),
  created_by: v.string(),
});
export type LinkInfo = v.InferOutput<typeof LinkInfo>;

/** `token` and `url` are shown this once. */
export const NewLink = v.object({ ...LinkInfo.entries, token: v.string(), url: v.string() });
export type NewLink = v.InferOutput<typeof NewLink>;

/** A link as its holder sees it. */
export const HeldLink = v.object({
  ...v.pick(LinkInfo, ["kind", "label", "expires_at"]).entries,
  /** Of the file or folder; for a collection's root, of the collection. */
  name: v.string(),
  is_folder: v.boolean(),
  /** What the paths of a report or of a shared item begin with. */
  path: v.string(),
});
export type HeldLink = v.InferOutput<typeof HeldLink>;

// A share link has one snapshot, so these take no version.
export const SharedItemQuery = v.omit(ItemQuery, ["version"]);
export const SharedListQuery = v.omit(ListQuery, ["version"]);
export const SharedDownloadRequest = v.omit(DownloadRequest, ["version"]);

/** In a share link's download each file is an object of its own, named by its path. */
export const SharedTicketsRequest = v.strictObject({
  objects: v.pipe(v.array(v.pipe(v.string(), v.maxLength(2048))), v.maxLength(TICKETS_AT_ONCE)),
});
