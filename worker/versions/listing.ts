import { sql } from "drizzle-orm";
import type { Page, PageQuery } from "../../contract/wire/common.ts";
import type { VersionInfo } from "../../contract/wire/history.ts";
import { labelOf } from "../auth/labels.ts";
import type { Collection } from "../catalog/collections.ts";
import { pageOfRows } from "../db/paging.ts";
import type { Env } from "../env.ts";
import { isoTime } from "../time.ts";

type Row = Omit<VersionInfo, "frozen" | "created_at" | "updated_at"> & Record<"created_at" | "updated_at", number>;

/** Oldest first. */
export async function listVersions(env: Env, collection: Collection, query: PageQuery): Promise<Page<VersionInfo>> {
  const listing = {
    from: sql`versions v LEFT JOIN schemas s ON s.collection_id = v.collection_id AND s.revision = v.schema_rev`,
    where: sql`v.collection_id = ${collection.id} AND v.version <= ${collection.version}`,
    key: sql`v.version`,
    least: 0,
    weight: sql`ifnull(octet_length(v.message), 0)`,
    columns: sql`v.version, v.message, v.author AS created_by, ${labelOf(sql`v.author`)} AS author, v.created_at,
      v.updated_at, v.file_count, v.size_bytes, s.name AS schema_name`,
  };
  const { items, next_cursor } = await pageOfRows<Row>(env, listing, query);
  const infoOf = (row: Row): VersionInfo => ({
    ...row,
    frozen: row.version < collection.version,
    created_at: isoTime(row.created_at),
    updated_at: isoTime(row.updated_at),
  });
  return { items: items.map(infoOf), next_cursor };
}
