import { and, eq } from "drizzle-orm";
import { NotFoundError, SluiceError } from "../../contract/errors.ts";
import type { Collection } from "../catalog/collections.ts";
import { badCursor } from "../db/paging.ts";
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

/** For a revision that a cursor names. The purge leaves an old one whole only if it is a version's. */
export async function requireWhole(env: Env, collection: Collection, revision: number): Promise<void> {
  if (revision > collection.head) throw badCursor();
  if (revision >= collection.purge_rev) return;
  const frozen = and(eq(versions.collection_id, collection.id), eq(versions.revision, revision));
  if (await orm(env).select({ version: versions.version }).from(versions).where(frozen).get()) return;
  throw new SluiceError("invalid_cursor", "The cursor is older than the trash period; start again without it.");
}
