import type { Env } from "../env.ts";
import { sessionOf } from "../uploads/remote.ts";
import { type Change, type EntrySource, inlineSource } from "./change.ts";

export function sourceOf(env: Env, { source }: Change): EntrySource {
  if ("entries" in source) return inlineSource(source.entries);
  return ({ index }, limit) => sessionOf(env, source.session).entries(index, limit);
}
