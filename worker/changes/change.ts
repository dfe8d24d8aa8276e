import type { Schema } from "../../contract/schema/nodes.ts";
import type { Metadata } from "../../contract/wire/common.ts";
import type { OnInvalid } from "../../contract/wire/report.ts";
import type { CommitResult } from "../../contract/wire/uploads.ts";
import type { RowId } from "./edits.ts";

/** A file or folder that a change offers, by its path below the target. A file's hash comes with its claim. */
export interface Entry {
  path: string;
  size: number;
  sha256?: string;
  etag?: string;
  /** As JSON. It replaces what people have set on the item. */
  metadata?: string;
  skip?: boolean;
  /** The row of the trash that it brings back. */
  origin?: RowId;
}

/** A restore as it was asked for. */
export type RestoreWish = ({ id: string } | { path: string }) & { to?: string; overwrite: boolean };

/** The rows at and below `key` that went to the trash at `revision`, and the path that `key` gets. */
export interface Restoring {
  revision: number;
  key: string;
  to: string;
}

/** A request to make a collection's next revision. Plain JSON. */
export interface Change {
  /** The same for every repeat of the request. */
  id: string;
  collection_id: number;
  author: string;
  /** The author's id again, if that is an upload link: it may add files, and must learn nothing of those stored. */
  guest?: string;
  kind: "upload" | "schema" | "metadata" | "delete" | "restore";
  /** The folder that the entries go into, as it was spelled; or the item that is changed. */
  target: string;
  mode: "merge" | "replace";
  on_invalid: OnInvalid;
  /** The entries in order of their keys, or where they are held. */
  source: { entries: Entry[] } | { session: string } | { trash: Restoring };
  /** The key of the item that a delete takes away. */
  remove?: string;
  wish?: RestoreWish;
  create_new_version?: boolean;
  message?: string;
  /** The schema from now on. Null removes it. */
  schema?: Schema | null;
  /** For the target. */
  metadata?: Metadata;
}

export interface Outcome {
  result: CommitResult;
  /** The head afterwards. */
  revision: number;
  /** The path that was deleted or restored. */
  subject?: string;
}

/** How far a change's entries have been read. */
export interface Reading {
  index: number;
  /** The last key offered. */
  key: string;
}

/** Gives the next entries, at most `limit` and a few megabytes of them. */
export type EntrySource = (from: Reading, limit: number) => Promise<{ entries: Entry[]; more: boolean }>;

export function inlineSource(entries: Entry[]): EntrySource {
  return async ({ index }) => ({ entries: entries.slice(index), more: false });
}
