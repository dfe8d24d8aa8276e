// Finds the files, in any version or in the trash, that have no sound copy.
import { sql } from "drizzle-orm";
import { endOf } from "../../contract/paths.ts";
import type { DamagedFile, VerifyPage } from "../../contract/wire/verify.ts";
import type { Collection } from "../catalog/collections.ts";
import { allRows, firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { DAMAGE, LOCATION } from "../storage/blobs.ts";
import { IN_TRASH, unexpired } from "../trash/items.ts";

/** Even if every one is damaged and has the longest path, the page is a few megabytes. */
const ROWS_PER_PAGE = 4000;

export type FileMark = [path: string, rev_from: number];
type Checked = Pick<VerifyPage, "files_checked" | "damaged"> & { last?: FileMark };

export async function checkFiles(env: Env, { id, head }: Collection, from: FileMark): Promise<Checked> {
  const rest = sql`FROM items i WHERE i.collection_id = ${id} AND (i.path, i.rev_from) > (${from[0]}, ${from[1]})`;
  const end = await firstRow<{ path: string; rev_from: number }>(
    env,
    sql`SELECT path, rev_from ${rest} ORDER BY path, rev_from LIMIT 1 OFFSET ${ROWS_PER_PAGE}`,
  );
  const version = sql`(SELECT version FROM versions v WHERE v.collection_id = ${id} AND v.revision >= i.rev_from
    AND v.revision < ifnull(i.rev_to, 9e15) ORDER BY v.revision DESC LIMIT 1)`;
  const restorable = sql`${IN_TRASH} AND EXISTS (SELECT 1 FROM revisions r WHERE r.revision = i.rev_to AND ${unexpired(env, id)})`;
  const files = sql`${rest} AND (i.path, i.rev_from) <= (${end?.path ?? endOf("/")}, ${end?.rev_from ?? 0})
    AND +i.sha256 IS NOT NULL AND +i.rev_from <= ${head} AND (${version} IS NOT NULL OR ${restorable})`;
  const corrupt = sql`EXISTS (SELECT 1 FROM blobs
    WHERE collection_id = ${id} AND sha256 = i.sha256 AND damaged = ${DAMAGE.corrupt})`;
  const counted = await firstRow<{ files: number }>(env, sql`SELECT count(*) AS files ${files}`);
  const damaged = await allRows<DamagedFile>(
    env,
    sql`SELECT ifnull(i.spelling, i.path) AS item_uri, i.sha256, ${version} AS version,
        iif(${corrupt}, 'corrupt', 'missing') AS problem
      ${files} AND i.size > 0 AND (SELECT ${LOCATION}) IS NULL ORDER BY i.path, i.rev_from`,
  );
  return { files_checked: counted?.files ?? 0, damaged, last: end && [end.path, end.rev_from] };
}
