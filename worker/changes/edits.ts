/** Why a row ends. All but `revised` put it in the trash. */
export type Ending = "deleted" | "overwritten" | "replaced" | "revised";

/** A row is named by its key and the revision at which it began. */
export type RowId = [path: string, rev_from: number];

export interface NewRow {
  path: string;
  spelling: string;
  size: number;
  sha256?: string;
  etag?: string;
  child_count?: number;
  file_count?: number;
  counts?: string | null;
  /** As JSON, in place of the origin's. */
  metadata?: string;
  fields?: string | null;
  /** The row whose uuid and metadata it carries on. */
  origin?: RowId;
}

/** Content that a new row needs, with the entry that asks for it. */
export interface Need {
  index: number;
  path: string;
  size: number;
  sha256?: string;
  etag?: string;
}

/** What one window of a plan does to the tree. */
export interface Edits {
  ended: [...RowId, Ending][];
  begun: NewRow[];
  needs: Need[];
  /** Files whose contents could not be checked, for want of their bytes. One that is not offered has no index. */
  unread: { index?: number; path: string }[];
  /** The indexes of the entries that are left out. */
  skipped: number[];
}
