import * as v from "valibot";
import { DEFAULT_PAGE_SIZE, LIMITS } from "../limits.ts";
import { wholeNumber } from "./common.ts";
import { Query } from "./query.ts";

export const Search = v.optional(
  v.strictObject({
    ...v.pick(Query, ["filter", "sort", "limit", "skip", "cursor"]).entries,
    /** The folder to look in, at any depth. */
    path: v.nullish(v.string(), "/"),
    /** A shell wildcard for the item's own name. */
    name: v.nullish(v.pipe(v.string(), v.nonEmpty("must not be empty"), v.maxLength(1024, "is longer than any name"))),
    version: v.nullish(wholeNumber(1)),
    page_size: v.nullish(wholeNumber(1, LIMITS.page_size), DEFAULT_PAGE_SIZE),
  }),
  {},
);
export type Search = v.InferOutput<typeof Search>;
