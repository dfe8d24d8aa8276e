// Finds a record collection, with all that a read or a write needs to know about it.
import { sql } from "drizzle-orm";
import { NotFoundError, type SluiceError } from "../../contract/errors.ts";
import type { FieldRules } from "../../contract/fields/rules.ts";
import type { QueryIndex } from "../../contract/wire/records.ts";
import { quote } from "../../contract/wording.ts";
import { type Caller, forbidden, reaches } from "../auth/access.ts";
import { firstRow, rowsFor } from "../db/queries.ts";
import type { Grant } from "../db/tables.ts";
import type { Env } from "../env.ts";
import type { recordCollections, recordIndexes } from "./tables.ts";

/** What an admin decides about a collection. */
export interface Definition {
  fields: FieldRules;
  version: number;
  alias: string | null;
  query_indexes: QueryIndex[];
  search_fields: string[];
}

export interface Index {
  id: number;
  kind: typeof recordIndexes.$inferSelect.kind;
  fields: [string, ...string[]];
  is_unique: number;
  built_to: number | null;
}

type Row = typeof recordCollections.$inferSelect & { schema_modified_at: number };

export type RecordCollection = Row & Definition & { indexes: Index[] };

/** Who asks for which collection. */
export interface Target {
  env: Env;
  caller: Caller;
  name: string;
}

const JSON_COLUMNS = ["fields", "query_indexes", "search_fields", "indexes"] as const;

async function findCollection({ env, caller, name }: Target): Promise<RecordCollection | undefined> {
  const row = await firstRow<Row & Definition & Record<(typeof JSON_COLUMNS)[number], string>>(
    env,
    sql`SELECT c.*, version, s.modified_at AS schema_modified_at, alias, query_indexes, search_fields, s.fields,
        (SELECT json_group_array(json_object(
            'id', i.id, 'kind', kind, 'fields', json(i.fields), 'is_unique', is_unique, 'built_to', built_to))
          FROM record_indexes i WHERE i.collection_id = c.id) AS indexes
      FROM record_collections c JOIN record_schemas s ON s.collection_id = c.id
      WHERE name = ${name} AND deleted_at IS NULL`,
  );
  if (caller.records && !reaches(caller.records, row?.uuid)) throw closed(caller, name);
  if (!row) return undefined;
  const [fields, query_indexes, search_fields, indexes] = JSON_COLUMNS.map((column) => JSON.parse(row[column]));
  return { ...row, fields, query_indexes, search_fields, indexes };
}

export async function openCollection(target: Target): Promise<RecordCollection> {
  const collection = await findCollection(target);
  if (collection) return collection;
  throw closed(target.caller, target.name);
}

/** A narrowed key gets the same answer whether or not a collection outside its reach exists. */
function closed(caller: Caller, name: string): SluiceError {
  if (caller.records) return forbidden(`reach a record collection ${quote(name)}`);
  return new NotFoundError(`There is no record collection ${quote(name)}; check the name, or have an admin create it.`);
}

export async function recordGrants(env: Env, caller: Caller, names: string[]): Promise<Grant[]> {
  const found = await rowsFor<Grant>(
    env,
    [...new Set(names)],
    (json) => sql`SELECT uuid, name FROM record_collections
      WHERE deleted_at IS NULL AND name IN (SELECT value FROM json_each(${json}))`,
  );
  const grants = found.filter((grant) => reaches(caller.records, grant.uuid));
  const missing = names.find((name) => !grants.some((grant) => grant.name === name));
  if (missing !== undefined) throw closed(caller, missing);
  return grants;
}
