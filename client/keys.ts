import type { CreateKey, KeyInfo, NewKey, RevokedKey } from "../contract/wire/auth.ts";
import { type Api, segment } from "./api.ts";
import type { CallOptions, PageOptions } from "./options.ts";
import { collect, iterate } from "./paging.ts";

export class Keys {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  /** The reply's `key` is shown this once. */
  create({ signal, ...body }: CreateKey & CallOptions): Promise<NewKey> {
    return this.#api.json("POST /auth/keys", { body, signal });
  }

  list(options: PageOptions = {}): Promise<KeyInfo[]> {
    return collect(iterate<KeyInfo>(this.#api, "/auth/keys", {}, options));
  }

  revoke(id: string, { signal }: CallOptions = {}): Promise<RevokedKey> {
    return this.#api.json(`DELETE /auth/keys/${segment(id)}`, { signal });
  }
}
