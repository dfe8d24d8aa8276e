// Removes the bytes that nothing needs. An object's blobs go first, so that no upload can come to rely on it,
// then its bytes, and its row last, so that a step which is cut off is found again.
import { type SQL, sql } from "drizzle-orm";
import { type Draft, holds } from "../changes/draft.ts";
import { allRows, batch } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { objectKey } from "../storage/keys.ts";
import { abandonParts } from "../storage/multipart.ts";
import type { ObjectRow } from "../storage/objects.ts";
import { DAY } from "../time.ts";
import { sessionOf } from "../uploads/remote.ts";
import { repack } from "./repack.ts";
import { addTo, type Step, type Tally } from "./tally.ts";

const OBJECTS_PER_STEP = 200;
/** A pack has thousands of blobs and may be rewritten, so it counts as this many objects. */
const PACK_WEIGHT = 25;

export interface Collecting {
  draft: Draft;
  uuid: string;
  /** The collection itself is being purged, so every object is due and no upload counts. */
  erasing: boolean;
  now: number;
}

export async function collectGarbage(env: Env, collecting: Collecting): Promise<Step> {
  const { draft, now } = collecting;
  const due = await dueObjects(env, collecting);
  if (due.length === 0) return { done: {}, more: false };
  const held = collecting.erasing ? [] : await heldByUploads(env, due, now);
  const free = due.filter((object) => !held.includes(object));
  const results = await batch<ObjectRow>(env, [
    postpone(draft, held, now),
    ...dropUnneeded(draft, free),
    sql`SELECT * FROM objects WHERE id IN ${idsOf(free)} AND check_at IS NOT NULL AND ${holds(draft)}`,
  ]);
  const done: Tally = {};
  const dead: ObjectRow[] = [];
  for (const object of results.at(-1)?.results ?? []) {
    if (object.state === "dead") dead.push(object);
    else if (await repack(env, collecting, object)) addTo(done, { packs_rewritten: 1 });
    else {
      await batch(env, [postpone(draft, [object], now)]);
      addTo(done, { objects_missing: 1 });
    }
  }
  await bury(env, collecting.uuid, dead);
  addTo(done, { objects: dead.length, bytes: dead.reduce((sum, object) => sum + object.size, 0) });
  return { done, more: true };
}

async function dueObjects(env: Env, { draft, erasing, now }: Collecting): Promise<ObjectRow[]> {
  const due = await allRows<ObjectRow>(
    env,
    sql`SELECT * FROM objects WHERE collection_id = ${draft.collection_id}
      ${erasing ? sql`` : sql`AND check_at <= ${now}`} LIMIT ${OBJECTS_PER_STEP}`,
  );
  let weight = 0;
  return due.filter((object) => {
    weight += object.kind === "pack" && object.state === "stored" ? PACK_WEIGHT : 1;
    return weight <= OBJECTS_PER_STEP;
  });
}

async function heldByUploads(env: Env, objects: ObjectRow[], now: number): Promise<ObjectRow[]> {
  const held: ObjectRow[] = [];
  const living = objects.filter((object) => object.state !== "dead");
  for (const [uploadId, sent] of Map.groupBy(living, (object) => object.upload_id)) {
    if (uploadId !== null && (await sessionOf(env, uploadId).isOpen(now))) held.push(...sent);
  }
  return held;
}

function idsOf(objects: ObjectRow[]): SQL {
  return sql`(SELECT value FROM json_each(${JSON.stringify(objects.map(({ id }) => id))}))`;
}

function postpone(draft: Draft, objects: ObjectRow[], now: number): SQL {
  return sql`UPDATE objects SET check_at = ${now + DAY} WHERE id IN ${idsOf(objects)} AND ${holds(draft)}`;
}

/** Leaves each object dead, whole and no longer due, or a pack with holes that is still due. */
function dropUnneeded(draft: Draft, objects: ObjectRow[]): SQL[] {
  const among = sql`IN ${idsOf(objects)} AND ${holds(draft)}`;
  const live = sql`(SELECT sum(size) FROM blobs WHERE object_id = objects.id)`;
  return [
    sql`DELETE FROM blobs WHERE object_id ${among} AND NOT EXISTS (SELECT 1 FROM items i INDEXED BY items_content
      WHERE i.collection_id = blobs.collection_id AND i.sha256 = blobs.sha256 AND i.size = blobs.size
        AND (blobs.etag IS NULL OR blobs.etag = i.etag))`,
    sql`UPDATE objects SET state = 'dead', check_at = 0 WHERE id ${among} AND ${live} IS NULL`,
    sql`UPDATE objects SET check_at = NULL, upload_id = NULL WHERE id ${among} AND ${live} = size`,
  ];
}

async function bury(env: Env, collectionUuid: string, dead: ObjectRow[]): Promise<void> {
  if (dead.length === 0) return;
  const keyOf = ({ id }: ObjectRow): string => objectKey(collectionUuid, id);
  for (const object of dead) await abandonParts(env, keyOf(object), object);
  await env.BUCKET.delete(dead.map(keyOf));
  // A large file has up to 10,000 parts, so each object's go in a statement of their own.
  const parts = dead.filter((object) => object.multipart_id);
  await batch(env, [
    ...parts.map(({ id }) => sql`DELETE FROM parts WHERE object_id = ${id}`),
    sql`DELETE FROM objects WHERE id IN ${idsOf(dead)}`,
  ]);
}
