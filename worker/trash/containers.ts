// Projects and collections in the trash. Deleting one only marks its row, which frees its name at once.
import { type SQL, sql } from "drizzle-orm";
import { NotFoundError, SluiceError } from "../../contract/errors.ts";
import { keyOf } from "../../contract/paths.ts";
import type { Page, PageQuery } from "../../contract/wire/common.ts";
import type { RestoreContainer, RestoredContainer, TrashedContainer } from "../../contract/wire/history.ts";
import { counted, quote } from "../../contract/wording.ts";
import { type Caller, forbidden } from "../auth/access.ts";
import { labelOf } from "../auth/labels.ts";
import { type Kind, tableOf } from "../catalog/names.ts";
import { pageOfRows } from "../db/paging.ts";
import { batch, firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { DAY, isoTime } from "../time.ts";
import { expiredUpTo, trashPeriod } from "./period.ts";

interface Row extends Pick<TrashedContainer, "kind" | "name" | "address" | "deleted_by"> {
  id: number;
  uuid: string;
  project_id: number;
  /** For a collection: its project is deleted too. */
  orphaned: number;
  deleted_at: number | null;
  last_request: string | null;
}

type Described = Row & Pick<TrashedContainer, "author" | "file_count" | "size_bytes">;

/** Projects and collections as one table `t`, of those that the caller reaches and that meet `condition`. */
function containers(caller: Caller, condition: (alias: SQL) => SQL): SQL {
  const uuids = JSON.stringify(caller.projects?.map((grant) => grant.uuid));
  const reached = caller.projects ? sql`p.uuid IN (SELECT value FROM json_each(${uuids}))` : sql`true`;
  const common = (t: SQL): SQL => sql`${t}.id, ${t}.uuid, ${t}.name, ${t}.deleted_at, ${t}.deleted_by,
    ${t}.last_request, p.id AS project_id`;
  return sql`(SELECT 'project' AS kind, ${common(sql`p`)}, p.name AS address, false AS orphaned
      FROM projects p WHERE ${reached} AND p.purge IS NULL AND ${condition(sql`p`)}
    UNION ALL SELECT 'collection', ${common(sql`c`)}, p.name || '/' || c.name, p.deleted_at IS NOT NULL
      FROM collections c CROSS JOIN projects p ON p.id = c.project_id
      WHERE ${reached} AND c.purge IS NULL AND ${condition(sql`c`)}) t`;
}

function total(column: SQL): SQL {
  return sql`iif(t.kind = 'collection', (SELECT ${column} FROM collections WHERE id = t.id),
    (SELECT ifnull(sum(${column}), 0) FROM collections WHERE project_id = t.id AND deleted_at IS NULL)) AS ${column}`;
}

const DESCRIPTION = sql`t.*, ${labelOf(sql`t.deleted_by`)} AS author, ${total(sql`file_count`)},
  ${total(sql`size_bytes`)}`;

/** Newest first. */
export async function listContainers(env: Env, caller: Caller, query: PageQuery): Promise<Page<TrashedContainer>> {
  const listing = {
    from: containers(caller, (t) => sql`${t}.deleted_at > ${expiredUpTo(env)}`),
    where: sql`true`,
    key: sql`printf('%016d %s', 1e15 - t.deleted_at, t.uuid)`,
    weight: sql`1000`,
    columns: DESCRIPTION,
  };
  const { items, next_cursor } = await pageOfRows<Described>(env, listing, query);
  return { items: items.map((row) => trashed(env, row)), next_cursor };
}

/** `open` finds the living one by its name. It is not asked if `request` is a repeat, so no namesake is deleted. */
export async function deleteContainer(
  env: Env,
  caller: Caller,
  kind: Kind,
  request: string,
  open: () => Promise<{ id: number }>,
): Promise<TrashedContainer> {
  const now = Date.now();
  const ours = (t: SQL): SQL => sql`${t}.deleted_at > ${now - DAY} AND ${t}.last_request = ${request}`;
  const deleted = sql`SELECT ${DESCRIPTION} FROM ${containers(caller, ours)}`;
  const before = await firstRow<Described>(env, deleted);
  if (before) return trashed(env, before);
  const { id } = await open();
  const [, after] = await batch<Described>(env, [
    sql`UPDATE ${tableOf(kind)} SET deleted_at = ${now}, deleted_by = ${caller.id}, last_request = ${request}
      WHERE id = ${id} AND deleted_at IS NULL`,
    deleted,
  ]);
  const row = after?.results[0];
  if (!row) throw new NotFoundError(`The ${kind} has just been deleted by another request; see the trash.`, { kind });
  return trashed(env, row);
}

export async function restoreContainer(
  env: Env,
  caller: Caller,
  request: string,
  { id: uuid, to, overwrite }: RestoreContainer,
): Promise<RestoredContainer> {
  const named = sql`SELECT * FROM ${containers(caller, (t) => sql`${t}.uuid = ${uuid}`)}`;
  let row = await firstRow<Row>(env, named);
  if (row?.deleted_at && row.deleted_at > expiredUpTo(env)) {
    const { kind, address } = row;
    if (row.orphaned) {
      throw new SluiceError("conflict", `The project of ${quote(address)} is deleted too; restore the project first.`);
    }
    if (kind === "project" && overwrite && caller.projects) throw forbidden("overwrite another project");
    const name = to ?? row.name;
    const results = await batch<Row>(env, [...revival(env, caller, request, row, name, overwrite), named]);
    row = results.at(-1)?.results[0];
    if (row?.deleted_at) {
      const fix = 'restore it under another name with "to", or say "overwrite" to send that one to the trash';
      throw new SluiceError("conflict", `Another ${kind} is named ${quote(name)} now; ${fix}.`);
    }
  }
  if (!row || row.deleted_at || row.last_request !== request) throw await notInTrash(env, caller, uuid);
  return { status: "restored", id: uuid, kind: row.kind, address: row.address };
}

function revival(env: Env, caller: Caller, request: string, row: Row, name: string, overwrite: boolean): SQL[] {
  const table = tableOf(row.kind);
  const restorable = sql`id = ${row.id} AND purge IS NULL AND deleted_at > ${expiredUpTo(env)}`;
  const sibling = row.kind === "project" ? sql`true` : sql`project_id = ${row.project_id}`;
  const makeRoom = sql`UPDATE ${table} SET deleted_at = ${Date.now()}, deleted_by = ${caller.id}, last_request = NULL
    WHERE ${sibling} AND name_key = ${keyOf(name)} AND deleted_at IS NULL
      AND EXISTS (SELECT 1 FROM ${table} WHERE ${restorable})`;
  const revive = sql`UPDATE OR IGNORE ${table}
    SET name = ${name}, name_key = ${keyOf(name)}, deleted_at = NULL, deleted_by = NULL, last_request = ${request}
    WHERE ${restorable}`;
  return overwrite ? [makeRoom, revive] : [revive];
}

async function notInTrash(env: Env, caller: Caller, id: string): Promise<NotFoundError> {
  const { items } = await listContainers(env, caller, { page_size: 5 });
  const kept = `It keeps them for ${counted(trashPeriod(env) / DAY, "day")}`;
  const there =
    items.length > 0 ? `its newest are ${items.map(({ address }) => quote(address)).join(", ")}` : "has none";
  const message = `The trash has no project or collection with the id ${quote(id)}. ${kept}, and ${there}.`;
  return new NotFoundError(message, { kind: "trash_entry" });
}

function trashed(env: Env, row: Described): TrashedContainer {
  const { uuid, kind, name, address, file_count, size_bytes, deleted_by, author } = row;
  const at = row.deleted_at as number;
  const times = { deleted_at: isoTime(at), purge_at: isoTime(at + trashPeriod(env)) };
  return { id: uuid, kind, name, address, file_count, size_bytes, deleted_by, author, ...times };
}
