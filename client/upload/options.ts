import { asFolder, parsePath } from "../../contract/paths.ts";
import { type SchemaInput, schemaToJson } from "../../contract/schema/nodes.ts";
import type { Metadata } from "../../contract/wire/common.ts";
import type { OnInvalid } from "../../contract/wire/report.ts";
import { type CallOptions, type Progress, refuseCamelCase } from "../options.ts";

export interface UploadOptions extends CallOptions {
  /** The folder to upload into. Default "/". */
  path?: string;
  /** With "replace", that folder becomes exactly the source. */
  mode?: "merge" | "replace";
  on_invalid?: OnInvalid;
  create_new_version?: boolean;
  message?: string;
  /** An admin may change the schema in the same commit. */
  schema?: SchemaInput | null;
  /** For the folder that is uploaded into. */
  metadata?: Metadata;
  /** For files and folders of the source, by their path in it. */
  item_metadata?: Record<string, Metadata>;
  /** Gives the result that the upload would have, and sends and changes nothing. */
  dry_run?: boolean;
  onProgress?: (progress: Progress) => void;
}

/** The options that go to the server. */
export function requestOf(options: UploadOptions): { path: string } & Record<string, unknown> {
  refuseCamelCase(options, "dry_run", "create_new_version", "on_invalid", "item_metadata");
  const { mode, on_invalid, create_new_version, message, schema, dry_run, metadata } = options;
  const path = asFolder(parsePath(options.path ?? "/"));
  return {
    path,
    mode,
    on_invalid,
    create_new_version,
    message,
    dry_run,
    metadata,
    schema: schema && schemaToJson(schema),
  };
}
