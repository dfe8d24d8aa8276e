// The public surface of "sluice-store/schema". All of it works offline.
export { type CheckOptions, type CheckResult, checkTree } from "../contract/gate/check.ts";
export { type GeneratedSchema, generateSchema } from "../contract/generate/generate.ts";
export type { GenerateOptions } from "../contract/generate/options.ts";
export { readListing } from "../contract/listing.ts";
export type { Schema, SchemaInput, SchemaNode, SchemaNodeInput } from "../contract/schema/nodes.ts";
export { readSchema } from "../contract/schema/read.ts";
export type { Issue, IssueCode, Report } from "../contract/wire/report.ts";
