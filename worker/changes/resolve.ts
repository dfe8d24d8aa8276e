// A delete or restore names its subject as the user did. What that means is settled only when its turn comes,
// so that a repeated request finds its outcome and not a 404.
import { SluiceError } from "../../contract/errors.ts";
import { parentOf } from "../../contract/paths.ts";
import type { Env } from "../env.ts";
import { findItem } from "../items/lookup.ts";
import { ownMetadata } from "../items/metadata.ts";
import { findRestorable } from "../trash/restoring.ts";
import type { Base } from "./base.ts";
import type { Change } from "./change.ts";

export type Resolution = Partial<Pick<Change, "target" | "source" | "remove" | "metadata">>;

export async function resolve(env: Env, change: Change, base: Base): Promise<Resolution> {
  if (change.wish) return { source: { trash: await findRestorable(env, base, change.wish) } };
  if (change.kind !== "delete" && change.kind !== "metadata") return {};
  const item = await findItem(env, base, change.target);
  const { path } = item;
  if (change.kind === "metadata") return { target: path, metadata: ownMetadata(item, change.metadata ?? {}) };
  if (path !== "/") return { target: parentOf(path), remove: path };
  throw new SluiceError("invalid_path", "The root cannot be deleted; name an item in it, or delete the collection.");
}

/** The item that a resolved change is about, where its caller could not know it. */
export function subjectOf({ remove, source, target }: Change): string {
  return remove ?? ("trash" in source ? source.trash.to : target);
}
