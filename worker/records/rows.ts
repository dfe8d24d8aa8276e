// Reads stored records without ever holding more than a bounded number of bytes.
import { type SQL, sql } from "drizzle-orm";
import { NotFoundError, type SluiceError } from "../../contract/errors.ts";
import { MiB } from "../../contract/limits.ts";
import { quote } from "../../contract/wording.ts";
import { PAGE_BYTES } from "../db/paging.ts";
import { allRows } from "../db/queries.ts";
import type { Env } from "../env.ts";
import type { RecordCollection } from "./collection.ts";
import { unfinished } from "./commit.ts";
import { seqIn } from "./entries.ts";

export interface Row {
  seq: number;
  key: string;
  revision: number;
  deleted_at: number | null;
  size: number;
  data: string;
}

type Weighed = Omit<Row, "data"> & { data: string | null };

const HEAD = sql`r.seq, r.key, r.revision, r.deleted_at, octet_length(r.data) AS size`;
/** The most that the first read of a page brings. */
const FIRST_READ_BYTES = 4 * MiB;
const TRIES = 20;

export function noSuchRecord(id: string): SluiceError {
  return new NotFoundError(`There is no record ${quote(id)}; check the id, or look in the trash.`, { id });
}

/**
 * The `seq` of the live record that answers to `id`. A record from before the alias answers to its key and, if it
 * alone has it, to its value of the alias.
 */
function seqOf({ id: collection, alias, indexes }: RecordCollection, id: SQL): SQL {
  const byKey = sql`(SELECT seq FROM records WHERE collection_id = ${collection} AND deleted_at IS NULL AND key = ${id})`;
  const index = indexes.find((one) => one.kind === "values" && one.fields[0] === alias && one.built_to === null);
  if (!index) return byKey;
  const asNumber = sql`iif(CAST(CAST(${id} AS INTEGER) AS TEXT) = ${id}, CAST(${id} AS INTEGER), NULL)`;
  return sql`ifnull(${byKey}, (SELECT iif(count(*) = 1, min(seq), NULL) FROM (
    SELECT seq FROM record_entries WHERE index_id = ${index.id} AND value IN (${id}, ${asNumber}) LIMIT 2)))`;
}

export async function liveRow(env: Env, collection: RecordCollection, id: string): Promise<Row | undefined> {
  const select = sql`SELECT ${HEAD}, r.data FROM records r WHERE r.seq = ${seqOf(collection, sql`${id}`)}`;
  return (await allRows<Row>(env, select))[0];
}

/** The record or null for each of `ids`, up to where they weigh `bytes`. There is at least one answer. */
export async function liveRows(
  env: Env,
  collection: RecordCollection,
  ids: string[],
  bytes: number,
): Promise<(Row | null)[]> {
  if (ids.length === 1) return [(await liveRow(env, collection, ids[0] as string)) ?? null];
  const rows = await allRows<Row | Record<keyof Row, null>>(
    env,
    sql`SELECT ${HEAD}, r.data FROM (
        SELECT i.key AS position, r.seq, total(octet_length(r.data))
          OVER (ORDER BY i.key ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before
        FROM json_each(${JSON.stringify(ids)}) i LEFT JOIN records r ON r.seq = ${seqOf(collection, sql`i.value`)}
      ) found LEFT JOIN records r ON r.seq = found.seq
      WHERE before < ${bytes} ORDER BY position`,
  );
  return rows.map((row) => (row.seq === null ? null : row));
}

export interface RowPage {
  rows: Row[];
  /** The query has further rows. */
  more: boolean;
}

/**
 * Up to `limit` rows of the query that `select` makes from the columns of `r` and a LIMIT, ending early once they
 * weigh `bytes`. Small records come with the first read. Large ones are weighed by it, and then fetched if they fit.
 */
export async function readPage(
  env: Env,
  limit: number,
  select: (columns: SQL, limit: SQL) => SQL,
  bytes = PAGE_BYTES,
): Promise<RowPage> {
  const columns = sql`${HEAD}, iif(octet_length(r.data) <= ${FIRST_READ_BYTES / (limit + 1)}, r.data, NULL) AS data`;
  for (let tries = 0; tries < TRIES; tries++) {
    const found = await allRows<Weighed>(env, select(columns, sql`LIMIT ${limit + 1}`));
    let before = 0;
    const rows = found.slice(0, limit).filter((row) => {
      before += row.size;
      return before - row.size < bytes;
    });
    if (await fetchData(env, rows)) return { rows: rows as Row[], more: found.length > rows.length };
  }
  throw unfinished("Reading records that keep changing");
}

/** False if a record has changed since it was weighed. */
async function fetchData(env: Env, rows: Weighed[]): Promise<boolean> {
  const lacking = new Map(rows.filter((row) => row.data === null).map((row) => [row.seq, row]));
  if (lacking.size === 0) return true;
  const select = sql`SELECT seq, revision, data FROM records r WHERE ${seqIn([...lacking.keys()])}`;
  for (const { seq, revision, data } of await allRows<Row>(env, select)) {
    const row = lacking.get(seq);
    if (row?.revision === revision) row.data = data;
  }
  return rows.every((row) => row.data !== null);
}
