import { and, eq } from "drizzle-orm";
import type { Schema } from "../../contract/schema/nodes.ts";
import { orm } from "../db/queries.ts";
import { schemas } from "../db/tables.ts";
import type { Env } from "../env.ts";

export async function loadSchema(env: Env, collectionId: number, revision: number | null): Promise<Schema | null> {
  if (revision === null) return null;
  const wanted = and(eq(schemas.collection_id, collectionId), eq(schemas.revision, revision));
  const row = await orm(env).select().from(schemas).where(wanted).get();
  // Going on without it would open the gate to everything.
  if (!row) throw new Error(`Collection ${collectionId} has lost the schema of revision ${revision}.`);
  return { schema_name: row.name, nodes: JSON.parse(row.nodes) };
}
