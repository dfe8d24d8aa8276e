import { hasCode } from "../../contract/errors.ts";
import type { FieldRules } from "../../contract/fields/rules.ts";
import type { Filter } from "../../contract/query/filter.ts";
import type {
  BatchResult,
  RecordCollectionInfo,
  RecordSchema,
  RecordsRestored,
  SchemaChanged,
} from "../../contract/wire/records.ts";
import { type Api, segment } from "../api.ts";
import type { CallOptions, PageOptions } from "../options.ts";
import { collect, iterate } from "../paging.ts";

export type RecordId = string | number;
/** A record as it is stored. */
export type Stored<T> = T extends { id: RecordId } ? T : T & { id: string };
export type Trashed<T> = Stored<T> & { deleted_at: string; purge_at: string };
export type Source<T> = Iterable<T> | AsyncIterable<T>;
/** A field of `T`, or any dotted name. */
export type FieldOf<T> = (keyof T & string) | "id" | `${string}.${string}` | `${string}[${number}]`;

export interface RecordQuery<T> extends PageOptions {
  filter?: Filter;
  sort?: { field: FieldOf<T>; ascending?: boolean }[];
  /** The most records in all. By default there is no limit. */
  limit?: number;
  skip?: number;
  select_fields?: FieldOf<T>[];
  exclude_fields?: FieldOf<T>[];
}

export interface CreateRecordsOptions extends CallOptions {
  fields?: FieldRules;
  primary_key_alias?: string;
  /** Leaves the collection as it is, if there is one. */
  existOk?: boolean;
}

/** Paging and batching are loaded when they are first used, which keeps a page's first load small. */
const bulk = (): Promise<typeof import("./bulk.ts")> => import("./bulk.ts");

/** A collection of records of the type `T`. Making this handle sends nothing. */
export class Records<T extends object = Record<string, unknown>> {
  readonly name: string;
  readonly #api: Api;

  constructor(api: Api, name: string) {
    this.#api = api;
    this.name = name;
  }

  async create({ existOk, signal, ...body }: CreateRecordsOptions = {}): Promise<this> {
    try {
      await this.#call("POST /collections", { signal }, body);
    } catch (error) {
      if (!existOk || !hasCode(error, "already_exists", "forbidden")) throw error;
      await this.info({ signal }).catch(() => Promise.reject(error));
    }
    return this;
  }

  info(options?: CallOptions): Promise<RecordCollectionInfo> {
    return this.#call("GET /collections", options);
  }

  /** Deletes the collection for good, with its trash. */
  async drop(options?: CallOptions): Promise<void> {
    await this.#call("DELETE /collections", options);
  }

  getSchema(options?: CallOptions): Promise<RecordSchema> {
    return this.#call("GET /schemas", options);
  }

  /** `fields` replaces the rules, and `constraints` is merged into them. */
  setSchema(
    change: { fields: FieldRules } | { constraints: FieldRules },
    options?: CallOptions,
  ): Promise<SchemaChanged> {
    return this.#call("PUT /schemas", options, change);
  }

  async setPrimaryKey(alias: FieldOf<T>, options?: CallOptions): Promise<void> {
    await this.#call("PUT /schemas", options, { alias }, "primary-key-alias");
  }

  async createIndex(field: FieldOf<T>, options: CallOptions & { unique?: boolean } = {}): Promise<void> {
    await this.#call("POST /indexes/query", options, { field, unique: options.unique });
  }

  async dropIndex(field: FieldOf<T>, options?: CallOptions): Promise<void> {
    await this.#call("DELETE /indexes/query", options, undefined, field);
  }

  async createSearchIndex(fields: FieldOf<T>[], options?: CallOptions): Promise<void> {
    await this.#call("POST /indexes/search", options, { fields });
  }

  insert(record: T, options?: CallOptions): Promise<{ id: string }> {
    return this.#call("POST /insert", options, record);
  }

  /** Null if the collection has no such record. */
  async get(id: RecordId, options?: CallOptions): Promise<Stored<T> | null> {
    try {
      return await this.#call("GET /find", options, undefined, id);
    } catch (error) {
      // Where it is the collection that is missing, there are no details.
      if (hasCode(error, "not_found") && error.details) return null;
      throw error;
    }
  }

  update(id: RecordId, changes: Partial<T>, options?: CallOptions): Promise<Stored<T>> {
    return this.#call("PUT /update", options, changes, id);
  }

  /** Moves the record to the trash. */
  delete(id: RecordId, options?: CallOptions): Promise<Stored<T>> {
    return this.#call("DELETE /delete", options, undefined, id);
  }

  async *iter(query: RecordQuery<T> = {}): AsyncGenerator<Stored<T>, void> {
    yield* (await bulk()).found<Stored<T>>(this.#api, this.#route("POST /find"), query);
  }

  find(query?: RecordQuery<T>): Promise<Stored<T>[]> {
    return collect(this.iter(query));
  }

  /** The records that hold every word, in the fields of the search index. */
  async *iterSearch(query: string, options: PageOptions & { limit?: number } = {}): AsyncGenerator<Stored<T>, void> {
    yield* (await bulk()).found<Stored<T>>(this.#api, this.#route("POST /search"), { ...options, query });
  }

  search(query: string, options?: PageOptions & { limit?: number }): Promise<Stored<T>[]> {
    return collect(this.iterSearch(query, options));
  }

  /** Takes any number of records. Each succeeds or fails by itself. */
  insertMany(records: Source<T>, options?: CallOptions): Promise<BatchResult> {
    return this.#batch("POST /batch/insert", records, options);
  }

  updateMany(updates: Source<{ id: RecordId; data: Partial<T> }>, options?: CallOptions): Promise<BatchResult> {
    return this.#batch("PUT /batch/update", updates, options);
  }

  deleteMany(ids: Source<RecordId>, options?: CallOptions): Promise<BatchResult> {
    return this.#batch("DELETE /batch/delete", ids, options);
  }

  iterTrash(options: PageOptions = {}): AsyncGenerator<Trashed<T>, void> {
    return iterate<Trashed<T>>(this.#api, this.#route("/trash"), {}, options);
  }

  listTrash(options?: PageOptions): Promise<Trashed<T>[]> {
    return collect(this.iterTrash(options));
  }

  async restore(id: RecordId, options?: CallOptions): Promise<void> {
    await this.#call("POST /trash", options, undefined, `${id}`);
  }

  restoreAll(options?: CallOptions): Promise<RecordsRestored> {
    return this.#call("POST /trash", options);
  }

  #route(route: string): string {
    return `${route}/${segment(this.name)}`;
  }

  async #call<Reply>(route: string, { signal }: CallOptions = {}, body?: unknown, last?: RecordId): Promise<Reply> {
    return this.#api.json(this.#route(route) + (last === undefined ? "" : `/${segment(`${last}`)}`), { body, signal });
  }

  async #batch(route: string, entries: Source<unknown>, options: CallOptions = {}): Promise<BatchResult> {
    return (await bulk()).inBatches(this.#api, this.#route(route), entries, options);
  }
}
