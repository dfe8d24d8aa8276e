import { hasCode } from "../contract/errors.ts";
import { type SchemaInput, schemaToJson } from "../contract/schema/nodes.ts";
import type { CatalogPatch, CollectionInfo, SchemaInfo } from "../contract/wire/catalog.ts";
import type { UploadResult } from "../contract/wire/uploads.ts";
import { type Api, segment } from "./api.ts";
import { type DownloadOptions, type DownloadResult, download } from "./download.ts";
import { handleOf, type Tree } from "./handle.ts";
import { fetchItem, type Item, iterItems, type ListOptions, type WalkOptions, walkItems } from "./item.ts";
import type { CallOptions, ReadOptions } from "./options.ts";
import { collect } from "./paging.ts";
import type { DataSource } from "./sources/source.ts";
import type { UploadOptions } from "./upload/options.ts";

export class Collection extends handleOf<CollectionInfo>() {
  readonly #api: Api;
  readonly #project: string;
  readonly #readVersion: number | undefined;

  constructor(api: Api, project: string, info: CollectionInfo, readVersion?: number) {
    super(info);
    this.#api = api;
    this.#project = project;
    this.#readVersion = readVersion;
  }

  get #route(): string {
    return `/projects/${segment(this.#project)}/collections/${segment(this.name)}`;
  }

  #tree({ version = this.#readVersion }: ReadOptions): Tree {
    return { api: this.#api, route: this.#route, version };
  }

  /** Brings this handle's fields up to date. */
  async refresh({ signal }: CallOptions = {}): Promise<this> {
    return Object.assign(this, await this.#api.json<CollectionInfo>(`GET ${this.#route}`, { signal }));
  }

  /** Renames the collection, or replaces its metadata as a whole. */
  async update({ signal, ...body }: CatalogPatch & CallOptions): Promise<this> {
    return Object.assign(this, await this.#api.json<CollectionInfo>(`PATCH ${this.#route}`, { body, signal }));
  }

  getSchema(options: ReadOptions = {}): Promise<SchemaInfo> {
    const { version } = this.#tree(options);
    return this.#api.json(`GET ${this.#route}/schema`, { query: { version }, signal: options.signal });
  }

  /** Null removes the schema. Throws `gate_refused`, with the report as `details`, if what is stored breaks it. */
  async setSchema(schema: SchemaInput | null, { signal }: CallOptions = {}): Promise<SchemaInfo> {
    const body = schema && schemaToJson(schema);
    const stored = await this.#api.json<SchemaInfo>(`PUT ${this.#route}/schema`, { body, signal });
    Object.assign(this, { schema: stored.nodes, schema_name: stored.schema_name });
    return stored;
  }

  /** A refusal is a result with the status "failed", not an exception. */
  async upload(source: DataSource, options: UploadOptions = {}): Promise<UploadResult> {
    // A page that only reads never loads the uploader.
    const { upload } = await import("./upload/upload.ts");
    const result = await upload(this.#tree({}), source, options, this.version);
    // The upload stands even if the handle cannot be brought up to date.
    if (result.status === "completed" && !options.dry_run) await this.refresh(options).catch(() => {});
    return result;
  }

  download(destination: string, options: DownloadOptions & { path?: string } = {}): Promise<DownloadResult> {
    return download(this.#tree(options), options.path ?? "/", destination, options);
  }

  /** Null if there is no such item. */
  async getItem(path = "/", options: ReadOptions = {}): Promise<Item | null> {
    try {
      return await fetchItem(this.#tree(options), path, options.signal);
    } catch (error) {
      if (hasCode(error, "not_found") && (error.details as { kind?: string })?.kind === "item") return null;
      throw error;
    }
  }

  listItems(path?: string, options?: ListOptions): Promise<Item[]> {
    return collect(this.iterItems(path, options));
  }

  iterItems(path = "/", options: ListOptions = {}): AsyncGenerator<Item, void> {
    return iterItems(this.#tree(options), path, options);
  }

  walkItems(path = "/", options: WalkOptions = {}): AsyncGenerator<[Item, number], void> {
    return walkItems(this.#tree(options), path, options);
  }
}
