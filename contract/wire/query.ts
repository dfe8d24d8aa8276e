import * as v from "valibot";
import { limitExceeded } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { type Filter as FilterTree, parseFilter } from "../query/filter.ts";
import { wholeNumber } from "./common.ts";

export const Filter = v.pipe(v.unknown(), v.transform(parseFilter));
export type Filter = FilterTree;

/** A body that may be left out. It keeps its `entries`, from which a misspelt key gets its hint. */
export function orNoBody<Shape extends v.GenericSchema & { entries: v.ObjectEntries }>(
  shape: Shape,
): v.GenericSchema<unknown, v.InferOutput<Shape>> {
  return Object.assign(v.nullish(shape, {}), { entries: shape.entries });
}

export const FieldName = v.pipe(
  v.string(),
  v.nonEmpty("must name a field"),
  v.maxLength(1024, "takes 1,024 characters at most"),
);

export const SortKey = v.strictObject({ field: FieldName, ascending: v.nullish(v.boolean(), true) });
export type SortKey = v.InferOutput<typeof SortKey>;

const Sort = v.pipe(
  v.array(SortKey),
  v.check((keys) => {
    if (keys.length <= LIMITS.sort_fields) return true;
    throw limitExceeded("sort_fields", "The sort", "sort by fewer fields");
  }),
);

const FieldNames = v.pipe(v.array(FieldName), v.maxLength(1000, "takes 1,000 names at most"));

/** `null` counts as absent, since ekoDB's clients send it for what is unset. */
export const Query = v.strictObject({
  filter: v.nullish(Filter),
  sort: v.nullish(Sort),
  limit: v.nullish(wholeNumber(0)),
  skip: v.nullish(wholeNumber(0)),
  select_fields: v.nullish(FieldNames),
  exclude_fields: v.nullish(FieldNames),
  cursor: v.nullish(v.string()),
  /** ekoDB's switches for a cache and for replication. There is neither here. */
  bypass_cache: v.nullish(v.boolean()),
  bypass_ripple: v.nullish(v.boolean()),
});
export type Query = v.InferOutput<typeof Query>;
