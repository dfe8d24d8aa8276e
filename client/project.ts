import { hasCode } from "../contract/errors.ts";
import { type SchemaInput, schemaToJson } from "../contract/schema/nodes.ts";
import type { CatalogPatch, CollectionInfo, ProjectInfo } from "../contract/wire/catalog.ts";
import type { Metadata } from "../contract/wire/common.ts";
import type { TrashedContainer } from "../contract/wire/history.ts";
import { type Api, segment } from "./api.ts";
import { Collection } from "./collection.ts";
import { handleOf } from "./handle.ts";
import { deleteWhole } from "./history.ts";
import type { CallOptions, PageOptions } from "./options.ts";
import { collect, iterate } from "./paging.ts";

export interface CreateCollectionOptions extends CallOptions {
  /** Without one, the collection accepts anything. */
  schema?: SchemaInput | null;
  metadata?: Metadata;
  /** Returns the collection of this name, as it is, if there is one. */
  existOk?: boolean;
}

export class Project extends handleOf<ProjectInfo>() {
  readonly #api: Api;

  constructor(api: Api, info: ProjectInfo) {
    super(info);
    this.#api = api;
  }

  get #route(): string {
    return `/projects/${segment(this.name)}`;
  }

  /** Renames the project, or replaces its metadata as a whole. */
  async update({ signal, ...body }: CatalogPatch & CallOptions): Promise<this> {
    return Object.assign(this, await this.#api.json<ProjectInfo>(`PATCH ${this.#route}`, { body, signal }));
  }

  /** Moves the project to the trash, with its collections. */
  delete(options: CallOptions = {}): Promise<TrashedContainer> {
    return deleteWhole(this.#api, this.#route, options);
  }

  async createCollection(
    nameOrOptions: string | (CreateCollectionOptions & { name: string }),
    options: CreateCollectionOptions = {},
  ): Promise<Collection> {
    const given = typeof nameOrOptions === "string" ? { name: nameOrOptions } : nameOrOptions;
    const { name, schema, metadata, existOk, signal } = { ...options, ...given };
    const body = { name, metadata, schema: schema && schemaToJson(schema) };
    try {
      return this.#collection(await this.#api.json(`POST ${this.#route}/collections`, { body, signal }));
    } catch (error) {
      if (!existOk || !hasCode(error, "already_exists", "forbidden")) throw error;
      return this.getCollection(name, { signal }).catch(() => Promise.reject(error));
    }
  }

  async getCollection(name: string, { signal }: CallOptions = {}): Promise<Collection> {
    return this.#collection(await this.#api.json(`GET ${this.#route}/collections/${segment(name)}`, { signal }));
  }

  iterCollections(options: PageOptions = {}): AsyncGenerator<Collection, void> {
    return iterate(this.#api, `${this.#route}/collections`, {}, options, (info: CollectionInfo) =>
      this.#collection(info),
    );
  }

  listCollections(options?: PageOptions): Promise<Collection[]> {
    return collect(this.iterCollections(options));
  }

  #collection(info: CollectionInfo): Collection {
    return new Collection(this.#api, this.name, info);
  }
}
