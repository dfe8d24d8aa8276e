import type { Env } from "../env.ts";
import { trashSource } from "../trash/restoring.ts";
import { sessionOf } from "../uploads/remote.ts";
import { type Change, type EntrySource, inlineSource } from "./change.ts";

export function sourceOf(env: Env, { collection_id, source }: Change): EntrySource {
  if ("entries" in source) return inlineSource(source.entries);
  if ("trash" in source) return trashSource(env, collection_id, source.trash);
  return ({ index }, limit) => sessionOf(env, source.session).entries(index, limit);
}
