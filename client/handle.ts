import type { Api } from "./api.ts";

class Handle {
  constructor(info: object) {
    Object.assign(this, info);
  }
}

/** A base class whose instances carry the wire data as their own fields, so JSON shows just that. */
export function handleOf<Info extends object>(): new (info: Info) => Info {
  return Handle as new (
    info: Info,
  ) => Info;
}

/** The tree that a handle reads: a collection's newest version, or a given one. */
export interface Tree {
  api: Api;
  /** The collection's path below /api. */
  route: string;
  version?: number;
}
