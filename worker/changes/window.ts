// Pairs what a change offers with what is stored, one bounded window of keys at a time.
import { sql } from "drizzle-orm";
import { withNewFolders } from "../../contract/manifest.ts";
import { asFolder, compareKeys, depthOf, endOf, isFolder, keyOf, parentOf, twinOf } from "../../contract/paths.ts";
import type { Env } from "../env.ts";
import { after, findRows, type KeyRange, rangeOf, scanRows } from "../items/rows.ts";
import { AUTHOR, type Base, STORED_COLUMNS, type Stored } from "./base.ts";
import type { Change, Entry, EntrySource, Reading } from "./change.ts";

const WINDOW_CHARACTERS = 500_000;

/** An entry of the change, or a folder that its entries imply. */
export interface Offer {
  key: string;
  /** The last name as it was spelled, with a folder's slash. */
  name: string;
  entry?: Entry;
  index?: number;
}

export interface Pair {
  key: string;
  offer?: Offer;
  stored?: Stored;
  /** A folder is stored under this file's name, or the reverse, and would stay. */
  clash?: boolean;
}

export interface WindowPosition {
  reading: Reading;
  /** The last key that was settled. */
  settled: string;
  /** The outermost open folder that is not stored, if any. Nothing in it needs looking up. */
  fresh: string | undefined;
}

/** The keys that go unless the change offers them. */
export function dropped(change: Change): KeyRange | null {
  if (change.remove !== undefined) return rangeOf(change.remove);
  const target = keyOf(change.target);
  return change.mode === "replace" ? [after(target), endOf(target)] : null;
}

export function within(range: KeyRange | null, key: string): boolean {
  return range !== null && compareKeys(key, range[0]) >= 0 && compareKeys(key, range[1]) < 0;
}

export async function readWindow(
  env: Env,
  { change, base, source }: { change: Change; base: Base; source: EntrySource },
  { reading, settled, fresh }: WindowPosition,
  limit: number,
): Promise<{ pairs: Pair[]; last: boolean }> {
  const { offers, more } = await readOffers(change, source, reading, limit);
  if (base.root.child_count === 0) return { pairs: offers.map((offer) => ({ key: offer.key, offer })), last: !more };
  const drops = dropped(change);
  const [start, end] = base.new_schema ? ["/", endOf("/")] : (drops ?? ["", ""]);
  const from = compareKeys(start, settled) > 0 ? start : after(settled);
  const lastOffered = more ? after((offers.at(-1) as Offer).key) : end;
  const to = compareKeys(lastOffered, end) < 0 ? lastOffered : end;
  const scan = { from, to, limit, columns: STORED_COLUMNS, weight: sql`octet_length(i.counts)` };
  const { rows, next } = compareKeys(from, to) < 0 ? await scanRows<Stored>(env, base, scan) : { rows: [], next: null };
  const taken = next === null ? offers : offers.filter(({ key }) => compareKeys(key, next) < 0);
  const unknown = taken.map(({ key }) => key).filter((key) => !within(drops, key) && !(fresh && key.startsWith(fresh)));
  const columns = change.guest ? sql`${STORED_COLUMNS}, ${AUTHOR}` : STORED_COLUMNS;
  const found = await findRows<Stored>(env, base, unknown, columns);
  // A file and a folder never share a name, so only a new item can have a twin.
  const stored = new Set(found.map(({ path }) => path));
  found.push(...(await findRows<Stored>(env, base, unknown.filter((key) => !stored.has(key)).map(twinOf), columns)));
  return { pairs: pairUp(taken, rows, found), last: !more && next === null };
}

async function readOffers(
  change: Change,
  source: EntrySource,
  reading: Reading,
  limit: number,
): Promise<{ offers: Offer[]; more: boolean }> {
  const offers: Offer[] = [];
  let previous = reading.key;
  let characters = 0;
  const offer = (path: string, entry?: Entry, index?: number): void => {
    const whole = keyOf(path);
    withNewFolders(previous, whole, (key) => {
      const name = whole === path ? key.slice(parentOf(key).length) : spelledName(path, key);
      offers.push(key === whole ? { key, name, entry, index } : { key, name });
      characters += key.length;
    });
    previous = whole;
  };
  if (!previous.startsWith(keyOf(change.target))) offer(change.target);
  const { entries, more } = await source(reading, limit);
  for (const [at, entry] of entries.entries()) {
    if (offers.length >= limit || characters >= WINDOW_CHARACTERS) return { offers, more: true };
    offer(change.target + entry.path, entry, reading.index + at);
  }
  return { offers, more };
}

/** The name that `path` has at the depth of `key`. */
function spelledName(path: string, key: string): string {
  const name = path.split("/")[depthOf(key)] as string;
  return isFolder(key) ? asFolder(name) : name;
}

function pairUp(offers: Offer[], scanned: Stored[], found: Stored[]): Pair[] {
  const byKey = new Map(found.map((row) => [row.path, row]));
  const pairs: Pair[] = [];
  let at = 0;
  const scannedBefore = (key?: string): void => {
    for (let row = scanned[at]; row && (key === undefined || compareKeys(row.path, key) < 0); row = scanned[++at]) {
      pairs.push({ key: row.path, stored: row });
    }
  };
  for (const offer of offers) {
    const { key } = offer;
    scannedBefore(key);
    const stored = scanned[at]?.path === key ? scanned[at++] : byKey.get(key);
    pairs.push({ key, offer, stored, clash: byKey.has(twinOf(key)) });
  }
  scannedBefore();
  return pairs;
}
