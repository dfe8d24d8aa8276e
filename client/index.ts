// The public surface of "sluice-store".
export { type ErrorCode, NotFoundError, SluiceError } from "../contract/errors.ts";
export type { FieldRule, FieldRules, Violation } from "../contract/fields/rules.ts";
export { LIMITS } from "../contract/limits.ts";
export type { Filter } from "../contract/query/filter.ts";
export type { SchemaInput, SchemaNode, SchemaNodeInput } from "../contract/schema/nodes.ts";
export type { CreateKey, KeyInfo, NewKey, Role } from "../contract/wire/auth.ts";
export type { CollectionInfo, ProjectInfo, SchemaInfo } from "../contract/wire/catalog.ts";
export type { Metadata } from "../contract/wire/common.ts";
export type {
  Difference,
  RestoredContainer,
  RestoreResult,
  TrashedContainer,
  TrashedItem,
  VersionInfo,
} from "../contract/wire/history.ts";
export type { ItemInfo } from "../contract/wire/items.ts";
export type { HeldLink, LinkInfo, LinkKind, NewLink } from "../contract/wire/links.ts";
export type {
  BatchFailure,
  BatchResult,
  RecordCollectionInfo,
  RecordCollectionSummary,
  RecordSchema,
  RecordsRestored,
} from "../contract/wire/records.ts";
export type { Issue, IssueCode, Report } from "../contract/wire/report.ts";
export type { UploadResult } from "../contract/wire/uploads.ts";
export type { DamagedFile } from "../contract/wire/verify.ts";
export { Collection } from "./collection.ts";
export type { DownloadOptions, DownloadResult, DownloadSummary } from "./download.ts";
export type { RestoreOptions, TrashOptions } from "./history.ts";
export { Item, type ListOptions, type SearchOptions, type WalkOptions } from "./item.ts";
export { Link, openLink } from "./link.ts";
export type { CallOptions, HookRequest, PageOptions, Progress, ReadOptions, SluiceOptions } from "./options.ts";
export { type CreateCollectionOptions, Project } from "./project.ts";
export {
  type CreateRecordsOptions,
  type RecordId,
  type RecordQuery,
  Records,
  type Stored,
  type Trashed,
} from "./records/records.ts";
export { type CreateProjectOptions, Sluice } from "./sluice.ts";
export { BrowserDataSource } from "./sources/browser.ts";
export { MemoryDataSource, type MemoryEntries } from "./sources/memory.ts";
export type { DataSource, Scan, SourceEntry, SourceOptions, SourceProblem } from "./sources/source.ts";
export type { UploadOptions } from "./upload/options.ts";
export type { VerifyOptions, VerifyResult } from "./verify.ts";
