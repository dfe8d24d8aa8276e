// drizzle's builder serves single rows. Bulk work is written with its `sql` template and run here, since
// drizzle cannot put such a statement in a batch.
import type { SQL } from "drizzle-orm";
import { type DrizzleD1Database, drizzle } from "drizzle-orm/d1";
import { SQLiteAsyncDialect } from "drizzle-orm/sqlite-core";
import type { Env } from "../env.ts";

const dialect = new SQLiteAsyncDialect();

/** At three bytes each, this many characters stay below D1's 2,000,000 bytes for one value. */
const CHUNK_CHARACTERS = 600_000;

export function orm(env: Env): DrizzleD1Database {
  return drizzle(env.DB);
}

function prepare(env: Env, query: SQL): D1PreparedStatement {
  const { sql, params } = dialect.sqlToQuery(query);
  return env.DB.prepare(sql).bind(...params);
}

export async function allRows<T>(env: Env, query: SQL): Promise<T[]> {
  return (await prepare(env, query).all<T>()).results;
}

export async function firstRow<T>(env: Env, query: SQL): Promise<T | undefined> {
  return (await allRows<T>(env, query))[0];
}

/** Runs the statements as one transaction, in one call. */
export async function batch<T = unknown>(env: Env, queries: SQL[]): Promise<D1Result<T>[]> {
  return queries.length === 0 ? [] : env.DB.batch<T>(queries.map((query) => prepare(env, query)));
}

/** The values as JSON arrays that each fit one parameter, for `json_each`. */
export function jsonChunks(values: unknown[]): string[] {
  if (values.length === 0) return [];
  const whole = JSON.stringify(values);
  if (whole.length <= CHUNK_CHARACTERS || values.length === 1) return [whole];
  const half = values.length >> 1;
  return [...jsonChunks(values.slice(0, half)), ...jsonChunks(values.slice(half))];
}

/** The rows that `query` gives for all of `values`, in one call. */
export async function rowsFor<T>(env: Env, values: unknown[], query: (json: string) => SQL): Promise<T[]> {
  return (await batch<T>(env, jsonChunks(values).map(query))).flatMap((result) => result.results);
}
