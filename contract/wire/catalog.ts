import * as v from "valibot";
import type { SchemaNode } from "../schema/nodes.ts";
import { parseSchema } from "../schema/parse.ts";
import { Metadata, Name } from "./common.ts";

/** A schema in any of its three forms, or null for none. */
export const SchemaField = v.nullable(v.pipe(v.unknown(), v.transform(parseSchema)));

export const Nodes = v.nullable(v.custom<SchemaNode[]>(Array.isArray));

export const SchemaInfo = v.object({ schema_name: v.nullable(v.string()), nodes: Nodes });
export type SchemaInfo = v.InferOutput<typeof SchemaInfo>;

export const ProjectInfo = v.object({
  uuid: v.string(),
  name: v.string(),
  metadata: Metadata,
  created_at: v.string(),
  /** The id of the key that made it. */
  created_by: v.string(),
});
export type ProjectInfo = v.InferOutput<typeof ProjectInfo>;

export const CollectionInfo = v.object({
  ...ProjectInfo.entries,
  schema: Nodes,
  schema_name: v.nullable(v.string()),
  /** 0 until the first upload. */
  version: v.number(),
  file_count: v.number(),
  size_bytes: v.number(),
});
export type CollectionInfo = v.InferOutput<typeof CollectionInfo>;

export const CreateProject = v.strictObject({ name: Name, metadata: v.optional(Metadata, {}) });
export type CreateProject = v.InferOutput<typeof CreateProject>;

export const CreateCollection = v.strictObject({ ...CreateProject.entries, schema: v.optional(SchemaField) });
export type CreateCollection = v.InferOutput<typeof CreateCollection>;

/** For a project or a collection. Given metadata replaces the old as a whole. */
export const CatalogPatch = v.strictObject({ name: v.optional(Name), metadata: v.optional(Metadata) });
export type CatalogPatch = v.InferOutput<typeof CatalogPatch>;
