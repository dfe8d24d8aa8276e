import { and, eq } from "drizzle-orm";
import { NotFoundError } from "../../contract/errors.ts";
import type { Collection } from "../catalog/collections.ts";
import { orm } from "../db/queries.ts";
import { versions } from "../db/tables.ts";
import type { Env } from "../env.ts";

/** A collection's tree at one revision. It never changes, whatever is committed meanwhile. */
export interface Snapshot {
  collection_id: number;
  revision: number;
}

/** The snapshot of a version, by default the newest, with the revision of its schema. */
export async function snapshotOf(
  env: Env,
  collection: Collection,
  version: number = collection.version,
): Promise<Snapshot & { schema_rev: number | null }> {
  const { id, head, schema_rev } = collection;
  if (version === collection.version) return { collection_id: id, revision: head, schema_rev };
  const wanted = and(eq(versions.collection_id, id), eq(versions.version, version));
  const frozen = version < collection.version && (await orm(env).select().from(versions).where(wanted).get());
  if (frozen) return { collection_id: id, revision: frozen.revision, schema_rev: frozen.schema_rev };
  const existing = ["none, since nothing has been uploaded", "only version 1"][collection.version];
  const message = `There is no version ${version}; the collection has ${existing ?? `versions 1 to ${collection.version}`}.`;
  throw new NotFoundError(message, { kind: "version", newest: collection.version });
}
