// Deleted records keep their rows, without index entries, until the purge.
import { sql } from "drizzle-orm";
import * as v from "valibot";
import { NotFoundError } from "../../contract/errors.ts";
import type { Page, PageQuery } from "../../contract/wire/common.ts";
import type { RecordsRestored, TrashedRecord } from "../../contract/wire/records.ts";
import { quote } from "../../contract/wording.ts";
import { decodeCursor, encodeCursor } from "../db/paging.ts";
import type { Env } from "../env.ts";
import { isoTime } from "../time.ts";
import { expiredUpTo, trashPeriod } from "../trash/period.ts";
import { loaded, restoring } from "./changes.ts";
import { Claims } from "./claims.ts";
import type { RecordCollection } from "./collection.ts";
import { commit, giveWay, ROUNDS, recalled, receipts, unfinished, type Writer } from "./commit.ts";
import { stepBytes } from "./entries.ts";
import { type Row, type RowPage, readPage } from "./rows.ts";
import { inSteps, onlyOutcome, openerFor } from "./steps.ts";

const STEP_RECORDS = 5000;
const LISTED_CONFLICTS = 100;

/** The `deleted_at` and `seq` of the last row that was seen. */
const Position = v.tuple([v.number(), v.number()]);
type Position = v.InferOutput<typeof Position>;

function positionOf(row: Row | undefined): Position {
  return [row?.deleted_at ?? 0, row?.seq ?? 0];
}

/** Newest first. A batch shares one time, and SQLite cannot seek to a pair that ends in a rowid, hence two ranges. */
function trashPage(env: Env, id: number, after: Position | undefined, limit: number, bytes?: number): Promise<RowPage> {
  const [time, seq] = after ?? [Number.MAX_SAFE_INTEGER, 0];
  const expired = expiredUpTo(env);
  const from = sql`FROM records r INDEXED BY records_order WHERE collection_id = ${id}`;
  return readPage(
    env,
    limit,
    (columns, most) => sql`
      SELECT ${columns} ${from} AND deleted_at = ${time > expired ? time : -1} AND seq < ${seq} UNION ALL
      SELECT ${columns} ${from} AND deleted_at < ${time} AND deleted_at > ${expired}
      ORDER BY deleted_at DESC, seq DESC ${most}`,
    bytes,
  );
}

export async function listTrash(env: Env, { id }: RecordCollection, query: PageQuery): Promise<Page<TrashedRecord>> {
  const after = query.cursor === undefined ? undefined : decodeCursor(Position, query.cursor);
  const { rows, more } = await trashPage(env, id, after, query.page_size);
  const items = rows.map(loaded).map(({ key, record, deleted_at }) => ({
    ...record,
    id: String(record.id) === key ? record.id : key,
    deleted_at: isoTime(Number(deleted_at)),
    purge_at: isoTime(Number(deleted_at) + trashPeriod(env)),
  }));
  return { items, next_cursor: more ? encodeCursor(positionOf(rows.at(-1))) : null };
}

/** Of several deleted records with this id, the one deleted last comes back. */
export async function restoreRecord(writer: Writer, id: string): Promise<void> {
  const { env } = writer;
  const outcomes = await inSteps(writer, [id], String, async (collection, _, budget) => {
    const { rows } = await readPage(
      env,
      1,
      (columns, most) => sql`SELECT ${columns} FROM records r INDEXED BY records_trashed
        WHERE collection_id = ${collection.id} AND key = ${id} AND deleted_at > ${expiredUpTo(env)}
        ORDER BY deleted_at DESC, seq DESC ${most}`,
    );
    const [row] = rows.map(loaded);
    const refusal = row
      ? (await Claims.of(env, collection, [row])).take(row.seq, row)
      : new NotFoundError(`The trash holds no record ${quote(id)}; list the trash to see what it holds.`);
    if (refusal) return { outcomes: [budget.failure(id, refusal)], statements: [] };
    return { outcomes: [id], statements: restoring(collection, rows.map(loaded)) };
  });
  onlyOutcome(outcomes);
}

/** What one step of a restore did. */
interface Stride {
  restored: number;
  left: number;
  conflicts: { id: string; error: string }[];
  after: Position;
  more: boolean;
}

/** Newest first, so that of two records that clash the one deleted last comes back. */
export async function restoreAll(writer: Writer): Promise<RecordsRestored> {
  const { env } = writer;
  const open = openerFor(writer);
  let [collection, strides] = await Promise.all([open(), recalled<Stride>(writer)]);
  const total = (key: "restored" | "left"): number => strides.reduce((sum, stride) => sum + stride[key], 0);
  for (let round = 0, losses = 0; strides.at(-1)?.more !== false; round++) {
    if (round >= ROUNDS) throw unfinished("The restore");
    const page = await trashPage(
      env,
      collection.id,
      strides.at(-1)?.after,
      STEP_RECORDS,
      stepBytes(collection.indexes),
    );
    const rows = page.rows.map(loaded);
    const claims = await Claims.of(env, collection, rows);
    const conflicts: Stride["conflicts"] = [];
    const free = rows.filter((row) => {
      const clash = claims.take(row.seq, row);
      if (clash && total("left") + conflicts.length < LISTED_CONFLICTS)
        conflicts.push({ id: row.key, error: clash.message });
      return !clash;
    });
    const counts = { restored: free.length, left: rows.length - free.length };
    const stride = { ...counts, conflicts, after: positionOf(rows.at(-1)), more: page.more };
    if (await commit(env, [...receipts(writer, strides.length, [stride]), ...restoring(collection, free)])) {
      strides.push(stride);
      continue;
    }
    await giveWay(++losses);
    [collection, strides] = [await open(), strides.concat(await recalled<Stride>(writer, strides.length))];
    round += 0.5;
  }
  const conflicts = strides.flatMap((stride) => stride.conflicts);
  const counts = { records_restored: total("restored"), records_left: total("left") };
  return { status: "restored", collection: writer.name, ...counts, ...(conflicts.length > 0 && { conflicts }) };
}
