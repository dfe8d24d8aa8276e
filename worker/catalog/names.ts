// What projects and collections have in common: a name that is unique among the living, and metadata.
import { type SQL, sql } from "drizzle-orm";
import { NotFoundError, SluiceError } from "../../contract/errors.ts";
import { nearest } from "../../contract/nearest.ts";
import { keyOf } from "../../contract/paths.ts";
import type { CatalogPatch, ProjectInfo } from "../../contract/wire/catalog.ts";
import { quote } from "../../contract/wording.ts";
import { allRows, firstRow } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { isoTime } from "../time.ts";

export type Kind = "project" | "collection";

export interface CatalogRow {
  uuid: string;
  name: string;
  metadata: string;
  created_at: number;
  created_by: string;
}

export function tableOf(kind: Kind): SQL {
  return kind === "project" ? sql`projects` : sql`collections`;
}

export function catalogInfo({ uuid, name, metadata, created_at, created_by }: CatalogRow): ProjectInfo {
  return { uuid, name, metadata: JSON.parse(metadata), created_at: isoTime(created_at), created_by };
}

export function nameTaken(kind: Kind, name: string): SluiceError {
  return new SluiceError("already_exists", `The ${kind} ${quote(name)} already exists; use it, or pick another name.`);
}

/** `among` picks the rows whose names may be offered instead. */
export async function noSuchName(env: Env, kind: Kind, name: string, among: SQL): Promise<NotFoundError> {
  const query = sql`SELECT name FROM ${tableOf(kind)} WHERE deleted_at IS NULL AND ${among} LIMIT 500`;
  const names = (await allRows<{ name: string }>(env, query)).map((row) => row.name);
  const meant = nearest(name, names);
  const fix = meant === undefined ? "check the name, or create it." : `did you mean ${quote(meant)}?`;
  return new NotFoundError(`There is no ${kind} ${quote(name)}; ${fix}`, { kind, name });
}

/** Whether the request with this seed has given the name already, so that the old one leads nowhere or elsewhere. */
export async function hasRenamed(env: Env, kind: Kind, name: string, seed: string): Promise<boolean> {
  const query = sql`SELECT 1 FROM ${tableOf(kind)}
    WHERE name_key = ${keyOf(name)} AND deleted_at IS NULL AND last_request = ${seed}`;
  return (await firstRow(env, query)) !== undefined;
}

export async function patchEntry(
  env: Env,
  kind: Kind,
  id: number,
  { name, metadata }: CatalogPatch,
  seed: string,
): Promise<void> {
  const patched = await firstRow(
    env,
    sql`UPDATE OR IGNORE ${tableOf(kind)}
      SET name = ifnull(${name ?? null}, name), name_key = ifnull(${name ? keyOf(name) : null}, name_key),
        metadata = ifnull(${metadata ? JSON.stringify(metadata) : null}, metadata),
        last_request = ifnull(${name ? seed : null}, last_request)
      WHERE id = ${id} RETURNING id`,
  );
  if (!patched) throw nameTaken(kind, name ?? "");
}
