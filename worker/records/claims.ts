// Says which records of a batch would clash, so that the others can be stored. It is only a forecast:
// the constraints on `records` and `record_entries` decide.
import { type SQL, sql } from "drizzle-orm";
import { SluiceError } from "../../contract/errors.ts";
import { violation } from "../../contract/fields/check.ts";
import { valueAt } from "../../contract/fields/names.ts";
import type { JsonObject } from "../../contract/fields/rules.ts";
import { printable, shorten } from "../../contract/wording.ts";
import { batch, jsonChunks } from "../db/queries.ts";
import type { Env } from "../env.ts";
import { asInstants, memberKey } from "../query/fields.ts";
import type { Index, RecordCollection } from "./collection.ts";

/** A stored record's `seq`, or any other value that tells a new record from the rest. */
type Owner = unknown;

export interface Claimant {
  /** Absent for a record that keeps its key, or whose key is newly made. */
  key?: string | undefined;
  record: JsonObject;
}

interface Holder {
  /** The value that was asked about. */
  type: string;
  value: unknown;
  instant: string | null;
  /** The `seq` of the record that holds it, 0 if several do, and null if none does. */
  holder: number | null;
}

/** Who holds which values of one field. Values are told apart by their JSON. */
class Ledger {
  readonly field: string;
  readonly holders = new Map<string, Owner>();
  readonly #held = new Map<Owner, string>();
  /** Other spellings of an instant. */
  readonly #spellings = new Map<string, string>();

  constructor(field: string, found: Holder[]) {
    this.field = field;
    for (const { type, value, instant, holder } of found) {
      const json =
        type === "true" || type === "false"
          ? type
          : type === "array" || type === "object"
            ? `${value}`
            : JSON.stringify(value);
      if (instant !== null) this.#spellings.set(json, JSON.stringify(instant));
      if (holder !== null) this.give(holder, this.#spellings.get(json) ?? json);
    }
  }

  identity(value: unknown): string | undefined {
    const json = value === null ? undefined : JSON.stringify(value);
    return json && (this.#spellings.get(json) ?? json);
  }

  give(owner: Owner, identity: string | undefined): void {
    // Several records hold what 0 holds, and it never lets go.
    if (owner !== 0) this.holders.delete(this.#held.get(owner) ?? "");
    this.#held.set(owner, identity ?? "");
    if (identity !== undefined) this.holders.set(identity, owner);
  }
}

export class Claims {
  readonly #keys: Ledger;
  readonly #values: Ledger[];

  private constructor(keys: Ledger, values: Ledger[]) {
    this.#keys = keys;
    this.#values = values;
  }

  /** Asks, in one call, who holds the keys and unique values that these records have. */
  static async of(env: Env, collection: RecordCollection, claimants: Claimant[]): Promise<Claims> {
    const unique = collection.indexes.filter((index) => index.is_unique);
    const keys = claimants.flatMap(({ key }) => key ?? []);
    const groups = [
      jsonChunks(keys).map((json) => keyHolders(collection, json)),
      ...unique.map((index) => {
        const values = claimants.map(({ record }) => valueAt(record, index.fields[0])).filter((value) => value != null);
        return jsonChunks(values).map((json) => valueHolders(index, json));
      }),
    ];
    const results = await batch<Holder>(env, groups.flat());
    const [keyRows = [], ...valueRows] = groups.map(({ length }) =>
      results.splice(0, length).flatMap((one) => one.results),
    );
    const values = unique.map((index, at) => new Ledger(index.fields[0], valueRows[at] ?? []));
    return new Claims(new Ledger(collection.alias ?? "id", keyRows), values);
  }

  /** Takes the record's key and unique values, or gives the clash and takes none. What it had `before` stays its own. */
  take(owner: Owner, { key, record }: Claimant, before?: JsonObject): SluiceError | undefined {
    const wanted: [Ledger, unknown][] = key === undefined ? [] : [[this.#keys, key]];
    for (const ledger of this.#values) {
      const value = valueAt(record, ledger.field);
      if (!before || JSON.stringify(value) !== JSON.stringify(valueAt(before, ledger.field)))
        wanted.push([ledger, value]);
    }
    const taken = wanted.filter(
      ([ledger, value]) => (ledger.holders.get(ledger.identity(value) ?? "") ?? owner) !== owner,
    );
    if (taken.length > 0) return clash(new Map(taken.map(([ledger, value]) => [ledger.field, value])));
    for (const [ledger, value] of wanted) ledger.give(owner, ledger.identity(value));
    return undefined;
  }
}

function keyHolders({ id }: RecordCollection, json: string): SQL {
  return sql`SELECT m.type, m.value, NULL AS instant, r.seq AS holder FROM json_each(${json}) m
    CROSS JOIN records r ON r.collection_id = ${id} AND r.deleted_at IS NULL AND r.key = m.value`;
}

function valueHolders({ id, kind }: Index, json: string): SQL {
  const plain = { key: memberKey("m") };
  const { key } = kind === "instants" ? asInstants(plain, "") : plain;
  return sql`SELECT * FROM (
      SELECT type, given AS value, iif(type = 'text' AND k <> given, k, NULL) AS instant, (
        SELECT iif(count(*) > 1, 0, min(seq)) FROM (
          SELECT seq FROM record_entries WHERE index_id = ${id} AND value = k LIMIT 2)) AS holder
      FROM (SELECT m.type, m.value AS given, ${key} AS k FROM json_each(${json}) m LIMIT -1 OFFSET 0))
    WHERE instant IS NOT NULL OR holder IS NOT NULL`;
}

function clash(values: Map<string, unknown>): SluiceError {
  const details = Array.from(values, ([field, value]) => {
    const shown = printable(shorten(JSON.stringify(value), 100));
    return violation(field, "unique", `must be unique, and a record with ${shown} already exists`);
  });
  return new SluiceError("conflict", `${details[0]?.message}; change the value, or delete that record.`, details);
}
