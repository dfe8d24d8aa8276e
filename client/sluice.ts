import { hasCode, NotFoundError } from "../contract/errors.ts";
import type { Role } from "../contract/wire/auth.ts";
import type { CollectionInfo, ProjectInfo } from "../contract/wire/catalog.ts";
import type { Metadata } from "../contract/wire/common.ts";
import type { RestoredContainer, TrashedContainer } from "../contract/wire/history.ts";
import type { RecordCollectionSummary } from "../contract/wire/records.ts";
import { parseAddress } from "./address.ts";
import { Api, segment } from "./api.ts";
import { Collection } from "./collection.ts";
import type { RestoreOptions } from "./history.ts";
import { fetchItem, type Item } from "./item.ts";
import { Keys } from "./keys.ts";
import type { CallOptions, PageOptions, ReadOptions, SluiceOptions } from "./options.ts";
import { collect, iterate } from "./paging.ts";
import { Project } from "./project.ts";
import { Records } from "./records/records.ts";

export interface CreateProjectOptions extends CallOptions {
  metadata?: Metadata;
  /** Returns the project of this name, as it is, if there is one. */
  existOk?: boolean;
}

/** What `get` finds at an address, as far as its type can tell. */
export type Found<Address extends string> = string extends Address
  ? Project | Collection | Item
  : Address extends `/${infer Rest}`
    ? Found<Rest>
    : Address extends `${string}/${string}/${infer Path}`
      ? Path extends ""
        ? Collection
        : Item
      : Address extends `${string}/${infer Name}`
        ? Name extends ""
          ? Project
          : Collection
        : Project;

export class Sluice {
  readonly keys: Keys;
  readonly #api: Api;

  constructor(options: SluiceOptions = {}) {
    this.#api = new Api(options);
    this.keys = new Keys(this.#api);
  }

  get url(): string {
    return this.#api.url;
  }

  /** Checks the address and the key, and gives the key's role. Other calls sign in by themselves. */
  async signIn({ signal }: CallOptions = {}): Promise<{ role: Role }> {
    return { role: (await this.#api.signIn(signal)).role };
  }

  async createProject(
    nameOrOptions: string | (CreateProjectOptions & { name: string }),
    options: CreateProjectOptions = {},
  ): Promise<Project> {
    const given = typeof nameOrOptions === "string" ? { name: nameOrOptions } : nameOrOptions;
    const { name, metadata, existOk, signal } = { ...options, ...given };
    try {
      return new Project(this.#api, await this.#api.json("POST /projects", { body: { name, metadata }, signal }));
    } catch (error) {
      // A key that may not create a project may still use one that is there.
      if (!existOk || !hasCode(error, "already_exists", "forbidden")) throw error;
      return this.getProject(name, { signal }).catch(() => Promise.reject(error));
    }
  }

  async getProject(name: string, { signal }: CallOptions = {}): Promise<Project> {
    return new Project(this.#api, await this.#api.json(`GET /projects/${segment(name)}`, { signal }));
  }

  iterProjects(options: PageOptions = {}): AsyncGenerator<Project, void> {
    return iterate(this.#api, "/projects", {}, options, (info: ProjectInfo) => new Project(this.#api, info));
  }

  listProjects(options?: PageOptions): Promise<Project[]> {
    return collect(this.iterProjects(options));
  }

  /** Finds "project", "project/collection" or "project/collection/path". Throws `NotFoundError`. */
  get<Address extends string>(address: Address, options?: ReadOptions): Promise<Found<Address>>;
  async get(address: string, options: ReadOptions = {}): Promise<Project | Collection | Item> {
    const { project, collection, path } = parseAddress(address);
    if (!project) throw new NotFoundError("The address is empty; give project[/collection[/path]].");
    if (!collection) return this.getProject(project, options);
    const route = `/projects/${segment(project)}/collections/${segment(collection)}`;
    if (path !== "/") return fetchItem({ api: this.#api, route, version: options.version }, path, options.signal);
    const info = await this.#api.json<CollectionInfo>(`GET ${route}`, { signal: options.signal });
    return new Collection(this.#api, project, info, options.version);
  }

  /** The deleted projects and collections, newest first. */
  listTrash(options?: PageOptions): Promise<TrashedContainer[]> {
    return collect(this.iterTrash(options));
  }

  iterTrash(options: PageOptions = {}): AsyncGenerator<TrashedContainer, void> {
    return iterate<TrashedContainer>(this.#api, "/trash", {}, options);
  }

  /** Takes an entry of `listTrash`, or what `delete` returned. Throws `conflict` if its name is taken. */
  restore({ id }: { id: string }, { signal, ...options }: RestoreOptions = {}): Promise<RestoredContainer> {
    return this.#api.json("POST /trash", { body: { ...options, id }, signal });
  }

  /** The record collection of this name, whose records are of the type `T`. Nothing is sent until it is used. */
  records<T extends object = Record<string, unknown>>(name: string): Records<T> {
    return new Records(this.#api, name);
  }

  async listRecordCollections(options: PageOptions = {}): Promise<RecordCollectionSummary[]> {
    return (await import("./records/bulk.ts")).listCollections(this.#api, options);
  }

  /** Stops all that is in flight. */
  close(): void {
    this.#api.transport.close();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.close();
  }
}
