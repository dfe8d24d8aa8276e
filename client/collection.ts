import { type SchemaInput, schemaToJson } from "../contract/schema/nodes.ts";
import type { RevokedKey } from "../contract/wire/auth.ts";
import type { CatalogPatch, CollectionInfo, SchemaInfo } from "../contract/wire/catalog.ts";
import type {
  Difference,
  RestoreResult,
  TrashedContainer,
  TrashedItem,
  VersionInfo,
} from "../contract/wire/history.ts";
import type { CreateLink, LinkInfo, NewLink } from "../contract/wire/links.ts";
import type { UploadResult } from "../contract/wire/uploads.ts";
import { type Api, segment } from "./api.ts";
import { browsableOf } from "./browsable.ts";
import type { Tree } from "./handle.ts";
import { deleteWhole, type RestoreOptions, type TrashOptions } from "./history.ts";
import { deleteItem, type Item, type SearchOptions, searchItems } from "./item.ts";
import type { CallOptions, PageOptions, ReadOptions } from "./options.ts";
import { collect, iterate } from "./paging.ts";
import type { DataSource } from "./sources/source.ts";
import type { UploadOptions } from "./upload/options.ts";
import type { VerifyOptions, VerifyResult } from "./verify.ts";

export class Collection extends browsableOf<CollectionInfo>() {
  readonly #api: Api;
  readonly #project: string;
  readonly #readVersion: number | undefined;

  constructor(api: Api, project: string, info: CollectionInfo, readVersion?: number) {
    super(info, (options) => this.#tree(options));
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
    return result.status === "completed" && !options.dry_run ? this.#changed(result, options.signal) : result;
  }

  search(options?: SearchOptions): Promise<Item[]> {
    return collect(this.iterSearch(options));
  }

  iterSearch(options: SearchOptions = {}): AsyncGenerator<Item, void> {
    return searchItems(this.#tree(options), options);
  }

  /** Moves a file or folder to the trash. Throws `gate_refused` if the schema needs it. */
  deleteItem(path: string, { signal }: CallOptions = {}): Promise<TrashedItem> {
    return this.#changed(deleteItem(this.#tree({}), path, signal), signal);
  }

  /** Moves the whole collection to the trash. */
  delete(options: CallOptions = {}): Promise<TrashedContainer> {
    return deleteWhole(this.#api, this.#route, options, this.#readVersion);
  }

  /** Oldest first. */
  listVersions(options?: PageOptions): Promise<VersionInfo[]> {
    return collect(this.iterVersions(options));
  }

  iterVersions(options: PageOptions = {}): AsyncGenerator<VersionInfo, void> {
    return iterate<VersionInfo>(this.#api, `${this.#route}/versions`, {}, options);
  }

  /** By default from the version before the newest to the newest. Version 0 is the empty tree. */
  diff(from?: number, to?: number, options?: PageOptions): Promise<Difference[]> {
    return collect(this.iterDiff(from, to, options));
  }

  iterDiff(from?: number, to?: number, options: PageOptions = {}): AsyncGenerator<Difference, void> {
    return iterate<Difference>(this.#api, `${this.#route}/diff`, { from, to }, options);
  }

  /** Newest first. */
  listTrash(path?: string, options?: TrashOptions): Promise<TrashedItem[]> {
    return collect(this.iterTrash(path, options));
  }

  iterTrash(path = "/", options: TrashOptions = {}): AsyncGenerator<TrashedItem, void> {
    return iterate<TrashedItem>(this.#api, `${this.#route}/trash`, { path, recursive: options.recursive }, options);
  }

  /** Takes an entry of the trash, or a path for what was last lost there. Throws `conflict` or `gate_refused`. */
  restore(what: { id: string } | string, { signal, ...options }: RestoreOptions = {}): Promise<RestoreResult> {
    const [id, path] = typeof what === "string" ? ["", what] : [`/${segment(what.id)}`];
    const request = { body: { ...options, path }, signal };
    return this.#changed(this.#api.json(`POST ${this.#route}/trash${id}`, request), signal);
  }

  /** Checks every version and the trash against storage. What it finds damaged, the next upload of it repairs. */
  async verify(options: VerifyOptions = {}): Promise<VerifyResult> {
    return (await import("./verify.ts")).verify(this.#tree({}), options);
  }

  /** The reply's `url` is shown this once. */
  createLink({ signal, ...body }: Pick<CreateLink, "kind"> & Partial<CreateLink> & CallOptions): Promise<NewLink> {
    return this.#api.json(`POST ${this.#route}/links`, { body, signal });
  }

  listLinks(options: PageOptions = {}): Promise<LinkInfo[]> {
    return collect(iterate<LinkInfo>(this.#api, `${this.#route}/links`, {}, options));
  }

  revokeLink(id: string, { signal }: CallOptions = {}): Promise<RevokedKey> {
    return this.#api.json(`DELETE ${this.#route}/links/${segment(id)}`, { signal });
  }

  /** A change stands even if the handle cannot be brought up to date. */
  async #changed<T>(change: Promise<T> | T, signal?: AbortSignal): Promise<T> {
    const result = await change;
    await this.refresh({ signal }).catch(() => {});
    return result;
  }
}
