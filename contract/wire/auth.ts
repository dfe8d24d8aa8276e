import * as v from "valibot";
import { Name, Timestamp } from "./common.ts";

/** Each role can do all that the ones before it can. */
export const ROLES = ["read", "write", "admin"] as const;
export const Role = v.picklist(ROLES, 'must be "read", "write" or "admin"');
export type Role = v.InferOutput<typeof Role>;

export const TokenRequest = v.object({ api_key: v.pipe(v.string(), v.maxLength(10_000, "is longer than any key")) });

export const TokenReply = v.object({ token: v.string(), expires_in: v.number(), role: Role });
export type TokenReply = v.InferOutput<typeof TokenReply>;

const Names = v.pipe(v.array(Name), v.maxLength(1000, "takes 1,000 names at most"));

export const CreateKey = v.strictObject({
  label: v.pipe(v.string(), v.nonEmpty("must not be empty"), v.maxLength(200, "takes 200 characters at most")),
  role: Role,
  projects: v.nullish(Names),
  records: v.nullish(Names),
  expires_at: v.nullish(Timestamp),
});
export type CreateKey = v.InferOutput<typeof CreateKey>;

export const KeyInfo = v.object({
  id: v.string(),
  label: v.string(),
  role: Role,
  /** The names that the key is narrowed to. Both lists are null for a key that reaches everything. */
  projects: v.nullable(v.array(v.string())),
  records: v.nullable(v.array(v.string())),
  expires_at: v.nullable(v.string()),
  created_at: v.string(),
  created_by: v.string(),
});
export type KeyInfo = v.InferOutput<typeof KeyInfo>;

export const NewKey = v.object({ ...KeyInfo.entries, key: v.string() });
export type NewKey = v.InferOutput<typeof NewKey>;

export const RevokedKey = v.object({ id: v.string(), revoked_at: v.string() });
export type RevokedKey = v.InferOutput<typeof RevokedKey>;
