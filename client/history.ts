// What the calls for the trash share.
import { SluiceError } from "../contract/errors.ts";
import type { TrashedContainer } from "../contract/wire/history.ts";
import type { Api } from "./api.ts";
import type { CallOptions, PageOptions } from "./options.ts";

export interface TrashOptions extends PageOptions {
  /** Also lists what deleted folders hold. */
  recursive?: boolean;
}

export interface RestoreOptions extends CallOptions {
  /** Another path; or for a project or collection, another name. */
  to?: string;
  /** Sends what is in the way to the trash. */
  overwrite?: boolean;
}

/** Deletes a project or a collection. `delete("a.txt")` in JavaScript must not take the whole of it. */
export async function deleteWhole(
  api: Api,
  route: string,
  options: CallOptions,
  version?: number,
): Promise<TrashedContainer> {
  if (typeof options !== "object")
    throw new SluiceError("usage", "delete() takes no name; for an item, call deleteItem(path).");
  const { signal, ...query } = options;
  // The server refuses any parameter, so a stray `path` or `version` deletes nothing.
  return api.json(`DELETE ${route}`, { query: { ...query, version }, signal });
}
