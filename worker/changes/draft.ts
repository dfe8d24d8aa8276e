// Writes revision head + 1, which no reader sees until `publish`. Every statement can be run twice, and
// does nothing unless the draft's token is still the collection's, so a late one is harmless.
import { type SQL, sql } from "drizzle-orm";
import { batch, jsonChunks } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { rangeOf } from "../items/rows.ts";
import { AS_BEFORE, type Base } from "./base.ts";
import type { Change, Restoring } from "./change.ts";
import type { Edits, Ending, NewRow } from "./edits.ts";
import { versionAfter } from "./plan-state.ts";

const ROWS_PER_UNDO = 10_000;

export interface Draft {
  collection_id: number;
  token: string;
}

export function holds({ collection_id, token }: Draft): SQL {
  return sql`(SELECT commit_token FROM collections WHERE id = ${collection_id}) = ${token}`;
}

/**
 * Takes the token from any earlier draft, and undoes some of what was drafted and never published.
 * Returns whether all of it is undone.
 */
export async function claim(env: Env, draft: Draft): Promise<boolean> {
  const { collection_id, token } = draft;
  const unpublished = (column: SQL): SQL => sql`collection_id = ${collection_id} AND (path, rev_from) IN (
    SELECT path, rev_from FROM items
    WHERE collection_id = ${collection_id} AND ${column} > (SELECT head FROM collections WHERE id = ${collection_id})
    LIMIT ${ROWS_PER_UNDO})`;
  const results = await batch(env, [
    sql`UPDATE collections SET commit_token = ${token} WHERE id = ${collection_id}`,
    sql`DELETE FROM items WHERE ${unpublished(sql`rev_from`)}`,
    sql`UPDATE items SET rev_to = NULL, ended = NULL WHERE ${unpublished(sql`rev_to`)}`,
  ]);
  return results.every(({ meta }) => meta.changes < ROWS_PER_UNDO);
}

export async function writeEdits(env: Env, draft: Draft, base: Base, { ended, begun }: Edits): Promise<void> {
  const { collection_id } = draft;
  const revision = base.revision + 1;
  // Not UPDATE … FROM, for which SQLite reads the whole collection.
  const end = (json: string, ending: Ending): SQL => sql`UPDATE items SET rev_to = ${revision}, ended = ${ending}
    WHERE collection_id = ${collection_id} AND ${holds(draft)}
      AND (path, rev_from) IN (SELECT value ->> 0, value ->> 1 FROM json_each(${json}))`;
  // A folder that is given metadata is written when it is entered, and gets its figures when it is left.
  const begin = (json: string): SQL => sql`INSERT INTO items (collection_id, rev_from, updated_at, path,
      spelling, size, sha256, etag, child_count, file_count, counts, uuid, metadata, fields)
    SELECT ${collection_id}, ${revision}, ${Date.now()}, value ->> 0, value ->> 1, value ->> 2, value ->> 3,
      value ->> 4, value ->> 5, value ->> 6, value ->> 7, ifnull(value ->> 8, origin.uuid),
      nullif(ifnull(value ->> 9, origin.metadata), '{}'), iif(value ->> 10 = ${AS_BEFORE}, origin.fields, value ->> 10)
    FROM json_each(${json})
    LEFT JOIN items origin
      ON origin.collection_id = ${collection_id} AND origin.path = value ->> 11 AND origin.rev_from = value ->> 12
    WHERE ${holds(draft)}
    ON CONFLICT DO UPDATE SET size = excluded.size, child_count = excluded.child_count,
      file_count = excluded.file_count, counts = excluded.counts WHERE excluded.child_count IS NOT NULL`;
  const endings = [...Map.groupBy(ended, ([, , ending]) => ending)];
  const ends = endings.flatMap(([ending, rows]) => jsonChunks(rows).map((json) => end(json, ending)));
  await batch(env, [...ends, ...jsonChunks(begun.map(tupleOf)).map(begin)]);
}

function tupleOf(row: NewRow): unknown[] {
  const { path, spelling, size, sha256, etag, child_count, file_count, counts, metadata, fields, origin } = row;
  const uuid = origin?.[0] === path ? null : crypto.randomUUID();
  const spelled = spelling === path ? null : spelling;
  return [
    path,
    spelled,
    size,
    sha256,
    etag,
    child_count,
    file_count,
    counts,
    uuid,
    metadata,
    fields,
    ...(origin ?? []),
  ];
}

export async function writeMetadata(env: Env, draft: Draft, base: Base, change: Change): Promise<void> {
  const revision = base.revision + 1;
  const row = sql`collection_id = ${draft.collection_id} AND path = ${change.target} AND ${holds(draft)}
    AND rev_from = (SELECT max(rev_from) FROM items
      WHERE collection_id = ${draft.collection_id} AND path = ${change.target} AND rev_from < ${revision})`;
  const kept = sql`collection_id, path, spelling, uuid, size, sha256, etag, child_count, file_count, counts, fields`;
  await batch(env, [
    sql`UPDATE items SET rev_to = ${revision}, ended = 'revised' WHERE ${row} AND rev_to IS NULL`,
    sql`INSERT OR IGNORE INTO items (${kept}, rev_from, updated_at, metadata)
      SELECT ${kept}, ${revision}, ${Date.now()}, nullif(${JSON.stringify(change.metadata)}, '{}')
      FROM items WHERE ${row} AND rev_to = ${revision}`,
  ]);
}

/** Moves the head, in one transaction with all that describes the new revision. False if the token was lost. */
export async function publish(
  env: Env,
  draft: Draft,
  base: Base,
  change: Change,
  total: { file_count: number; size: number },
): Promise<boolean> {
  const { collection_id, token } = draft;
  const { author, kind, schema, message = null } = change;
  const [revision, version, now] = [base.revision + 1, versionAfter(change, base), Date.now()];
  const schema_rev = base.new_schema ? schema && revision : base.schema_rev;
  const statements = [
    sql`INSERT INTO revisions (collection_id, revision, token, kind, version, author, message, created_at)
      SELECT ${collection_id}, ${revision}, ${token}, ${kind}, ${version}, ${author}, ${message}, ${now}
      WHERE ${holds(draft)}`,
    sql`INSERT INTO versions (collection_id, version, revision, schema_rev, file_count, size_bytes, author, message,
        created_at, updated_at)
      SELECT ${collection_id}, ${version}, ${revision}, ${schema_rev}, ${total.file_count}, ${total.size}, ${author},
        ${message}, ${now}, ${now}
      WHERE ${holds(draft)} AND ${version} > 0
      ON CONFLICT DO UPDATE SET revision = excluded.revision, schema_rev = excluded.schema_rev,
        file_count = excluded.file_count, size_bytes = excluded.size_bytes, updated_at = excluded.updated_at`,
  ];
  if (base.new_schema && schema) {
    statements.push(sql`INSERT INTO schemas (collection_id, revision, name, nodes)
      SELECT ${collection_id}, ${revision}, ${schema.schema_name}, ${JSON.stringify(schema.nodes)} WHERE ${holds(draft)}`);
  }
  if ("trash" in change.source) statements.push(...noteRestored(draft, change.source.trash));
  const results = await batch(env, [
    ...statements,
    sql`UPDATE collections SET head = ${revision}, version = ${version}, schema_rev = ${schema_rev},
        file_count = ${total.file_count}, size_bytes = ${total.size}, commit_token = NULL,
        unpurged_since = ifnull(unpurged_since, ${now})
      WHERE id = ${collection_id} AND commit_token = ${token}`,
    sql`SELECT 1 FROM revisions WHERE collection_id = ${collection_id} AND revision = ${revision} AND token = ${token}`,
  ]);
  return results.at(-1)?.results.length === 1;
}

function noteRestored(draft: Draft, { revision, key }: Restoring): SQL[] {
  const [from, to] = rangeOf(key);
  return [
    sql`DELETE FROM restores WHERE collection_id = ${draft.collection_id} AND trash_rev = ${revision}
      AND path >= ${from} AND path < ${to} AND ${holds(draft)}`,
    sql`INSERT INTO restores (collection_id, trash_rev, path, until)
      SELECT ${draft.collection_id}, ${revision}, ${from}, ${to} WHERE ${holds(draft)}`,
  ];
}
