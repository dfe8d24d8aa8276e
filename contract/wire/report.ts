import * as v from "valibot";
import { ISSUE_CODES } from "../findings.ts";

export const OnInvalid = v.picklist(["reject", "skip"], 'must be "reject" or "skip"');
export type OnInvalid = v.InferOutput<typeof OnInvalid>;

export const Issue = v.object({
  code: v.picklist(ISSUE_CODES),
  path: v.string(),
  message: v.string(),
  hint: v.optional(v.string()),
  /** For what is wrong inside a file: the field, the rule that it breaks, or the line that cannot be read. */
  field: v.optional(v.string()),
  constraint: v.optional(v.string()),
  line: v.optional(v.number()),
  /** The schema node's own description. */
  description: v.optional(v.string()),
  /** On an entry that stands for many: exactly how many, and a few of their paths. */
  count: v.optional(v.number()),
  examples: v.optional(v.array(v.string())),
});
export type Issue = v.InferOutput<typeof Issue>;
export type IssueCode = Issue["code"];

export const Report = v.object({
  ok: v.boolean(),
  errors: v.array(v.string()),
  issues: v.array(Issue),
  warnings: v.array(v.string()),
});
export type Report = v.InferOutput<typeof Report>;
