// The routes of record collections. Their keys and messages follow ekoDB's REST API.
import * as v from "valibot";
import { limitExceeded } from "../errors.ts";
import { type FieldRules, isObject, type JsonObject, type Violation } from "../fields/rules.ts";
import { LIMITS } from "../limits.ts";
import { numberParameter, wholeNumber } from "./common.ts";
import { FieldName, orNoBody } from "./query.ts";

export const RecordData = v.custom<JsonObject>(isObject, 'must be a JSON object, such as {"name": "Ada"}');
export const Rules = v.custom<FieldRules>(isObject);

function success<const Message extends string>(message: Message) {
  return v.object({ status: v.literal("success"), message: v.literal(message) });
}

/** A schema as it is shown can be sent back, so these keys are passed over. */
const SHOWN = {
  version: v.optional(v.unknown()),
  created_at: v.optional(v.unknown()),
  last_modified: v.optional(v.unknown()),
  bypass_ripple: v.optional(v.unknown()),
};

const SchemaBody = v.strictObject({
  fields: v.optional(v.unknown()),
  primary_key_alias: v.nullish(FieldName),
  ...SHOWN,
});

export const CreateRecordCollection = orNoBody(SchemaBody);
export type CreateRecordCollection = v.InferOutput<typeof CreateRecordCollection>;
export const CollectionCreated = success("Collection initialized successfully");
export const CollectionDeleted = success("Collection deleted successfully");

export const RecordSchema = v.object({
  fields: Rules,
  version: v.number(),
  created_at: v.string(),
  last_modified: v.string(),
  bypass_ripple: v.literal(false),
  primary_key_alias: v.string(),
});
export type RecordSchema = v.InferOutput<typeof RecordSchema>;

export const ChangeSchema = v.pipe(
  v.strictObject({ ...SchemaBody.entries, constraints: v.optional(v.unknown()) }),
  v.check(
    ({ fields, constraints }) => (fields == null) !== (constraints == null),
    'needs either "constraints", to merge rules, or "fields", to replace them',
  ),
);
export type ChangeSchema = v.InferOutput<typeof ChangeSchema>;

export const SchemaChanged = v.object({
  ...success("Schema constraints updated successfully").entries,
  version: v.number(),
  removed_fields: v.optional(v.array(v.string())),
});
export type SchemaChanged = v.InferOutput<typeof SchemaChanged>;

export const SetAlias = v.strictObject({ alias: FieldName });
export const AliasSet = v.object({ status: v.literal("updated"), collection: v.string(), alias: v.string() });
export type AliasSet = v.InferOutput<typeof AliasSet>;

export const RecordCollectionSummary = v.object({
  name: v.string(),
  record_count: v.number(),
  size_bytes: v.number(),
  has_schema: v.boolean(),
});
export type RecordCollectionSummary = v.InferOutput<typeof RecordCollectionSummary>;

export const RecordCollectionInfo = v.object({
  ...RecordCollectionSummary.entries,
  created_at: v.string(),
  last_modified: v.string(),
  indexes: v.object({ query: v.array(v.string()), search: v.array(v.string()) }),
  collection: RecordSchema,
});
export type RecordCollectionInfo = v.InferOutput<typeof RecordCollectionInfo>;

/** ekoDB's list is not paged, so here a page is as large as a page can be. */
export const ListQuery = v.object({
  cursor: v.optional(v.string()),
  page_size: v.optional(numberParameter(1, LIMITS.page_size), `${LIMITS.page_size}`),
});

export const RecordCollectionList = v.object({
  collections: v.array(RecordCollectionSummary),
  total: v.number(),
  next_cursor: v.nullable(v.string()),
});
export type RecordCollectionList = v.InferOutput<typeof RecordCollectionList>;

export const Inserted = v.object({ id: v.string() });

const NameList = v.pipe(
  v.string(),
  v.transform((names) => names.split(",").flatMap((name) => name.trim() || [])),
);
export const ProjectionQuery = v.object({ select_fields: v.optional(NameList), exclude_fields: v.optional(NameList) });

const Id = v.pipe(v.union([v.string(), v.number()], "must be a record's id"), v.transform(String));

function batchOf<T>(entry: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T[]> {
  const fits = (entries: unknown): boolean => {
    if (!Array.isArray(entries) || entries.length <= LIMITS.batch_records) return true;
    throw limitExceeded("batch_records", "The batch", "send it in smaller pieces");
  };
  return v.pipe(v.unknown(), v.check(fits), v.array(entry));
}

export const BatchInsert = v.object({ inserts: batchOf(v.object({ data: v.unknown() })) });
export const BatchUpdate = v.object({ updates: batchOf(v.object({ id: Id, data: v.unknown() })) });
export const BatchDelete = v.object({ deletes: batchOf(v.object({ id: Id })) });

export const BatchFailure = v.object({
  /** Null for a new record that brought no id. */
  id: v.nullable(v.string()),
  /** Its position in the batch. */
  index: v.number(),
  error: v.string(),
  code: v.string(),
  details: v.optional(v.custom<Violation[]>(Array.isArray)),
});
export type BatchFailure = v.InferOutput<typeof BatchFailure>;

export const BatchResult = v.object({ successful: v.array(v.string()), failed: v.array(BatchFailure) });
export type BatchResult = v.InferOutput<typeof BatchResult>;

export const TrashedRecord = v.looseObject({ deleted_at: v.string(), purge_at: v.string() });
export type TrashedRecord = v.InferOutput<typeof TrashedRecord>;

const RESTORED = { status: v.literal("restored"), collection: v.string() };

export const RecordRestored = v.object({ ...RESTORED, id: v.string() });
export type RecordRestored = v.InferOutput<typeof RecordRestored>;

export const RecordsRestored = v.object({
  ...RESTORED,
  records_restored: v.number(),
  records_left: v.number(),
  /** The first of those that are left in the trash. */
  conflicts: v.optional(v.array(v.object({ id: v.string(), error: v.string() }))),
});
export type RecordsRestored = v.InferOutput<typeof RecordsRestored>;

export const CreateIndex = v.object({ field: FieldName, unique: v.nullish(v.boolean(), false) });
export const QueryIndex = v.object({ field: v.string(), unique: v.boolean() });
export type QueryIndex = v.InferOutput<typeof QueryIndex>;
export const QueryIndexChanged = v.object({ status: v.literal("success"), index: QueryIndex });
export const QueryIndexList = v.object({ collection: v.string(), indexes: v.array(QueryIndex), count: v.number() });

export const CreateSearchIndex = v.object({ fields: v.pipe(v.array(FieldName), v.nonEmpty("must name a field")) });
export const SearchIndexChanged = v.object({
  status: v.literal("success"),
  index: v.object({ fields: v.array(v.string()) }),
});

export const WordSearch = v.strictObject({
  query: v.pipe(v.string(), v.maxLength(1000, "takes 1,000 characters at most")),
  limit: v.nullish(wholeNumber(0)),
  cursor: v.nullish(v.string()),
});
export type WordSearch = v.InferOutput<typeof WordSearch>;

export const SearchResults = v.object({
  results: v.array(v.object({ id: v.string(), record: RecordData, matched_fields: v.array(v.string()) })),
  /** How many results this reply holds. */
  total: v.number(),
  next_cursor: v.nullable(v.string()),
});
export type SearchResults = v.InferOutput<typeof SearchResults>;
