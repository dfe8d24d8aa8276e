// Changes to what an admin decides about a collection: its schema, its alias and its indexes.
import { type SQL, sql } from "drizzle-orm";
import { limitExceeded, NotFoundError, SluiceError } from "../../contract/errors.ts";
import { ruleAt, uniqueFields } from "../../contract/fields/names.ts";
import { mergeFields, parseFields } from "../../contract/fields/parse.ts";
import { own } from "../../contract/fields/rules.ts";
import { LIMITS } from "../../contract/limits.ts";
import type { AliasSet, ChangeSchema, QueryIndex, SchemaChanged } from "../../contract/wire/records.ts";
import { quote } from "../../contract/wording.ts";
import { builder } from "./build.ts";
import { type Definition, type Index, openCollection } from "./collection.ts";
import { commit, giveWay, ROUNDS, recalled, receipts, sameLayout, unfinished, type Writer } from "./commit.ts";

type IndexSpec = Pick<Index, "kind" | "fields" | "is_unique">;

/** The indexes that a definition needs: those asked for, and one for each unique field. */
function neededIndexes({ fields, alias, query_indexes, search_fields }: Definition): IndexSpec[] {
  const unique = new Set([
    ...uniqueFields(fields),
    ...(alias === null || alias === "id" ? [] : [alias]),
    ...query_indexes.flatMap((index) => (index.unique ? [index.field] : [])),
  ]);
  const names = [...new Set([...unique, ...query_indexes.map((index) => index.field)])];
  if (names.length + search_fields.length > LIMITS.record_indexes) {
    throw limitExceeded("record_indexes", "The number of unique, indexed and searched fields", "drop some");
  }
  const needed = names.map((name): IndexSpec => {
    const kind = ruleAt(fields, name)?.type === "datetime" ? "instants" : "values";
    return { kind, fields: [name], is_unique: Number(unique.has(name)) };
  });
  const [first, ...others] = search_fields;
  return first === undefined ? needed : [...needed, { kind: "words", fields: [first, ...others], is_unique: 0 }];
}

/** Drops and adds indexes, so that the collection with this `id` has just those that the definition needs. */
export function indexChanges(id: SQL, definition: Definition, existing: Index[]): SQL[] {
  const needed = neededIndexes(definition);
  const name = ({ kind, fields, is_unique }: IndexSpec): string => JSON.stringify([kind, fields, is_unique]);
  const outside = (others: IndexSpec[]) => (one: IndexSpec) => !others.some((other) => name(other) === name(one));
  const isEmpty = sql`(SELECT record_count = 0 FROM record_collections WHERE id = ${id})`;
  return [
    ...existing
      .filter(outside(needed))
      .map((old) => sql`UPDATE record_indexes SET collection_id = NULL WHERE id = ${old.id}`),
    ...needed.filter(outside(existing)).map(
      ({ kind, fields, is_unique }) => sql`INSERT INTO record_indexes (collection_id, kind, fields, is_unique, built_to)
        VALUES (${id}, ${kind}, ${JSON.stringify(fields)}, ${is_unique}, iif(${isEmpty}, NULL, 0))`,
    ),
  ];
}

export function saveDefinition(id: SQL, definition: Definition, modified: number): SQL {
  const { fields, version, alias, query_indexes, search_fields } = definition;
  const type = alias === null ? undefined : own(fields, alias)?.type;
  if (type === "array" || type === "object" || type === "boolean") {
    const problem = `The primary key ${quote(alias ?? "")} cannot be of the type ${type}`;
    throw new SluiceError("invalid_schema", `${problem}; use a string or a number.`, { place: `fields.${alias}` });
  }
  return sql`INSERT OR REPLACE INTO record_schemas
      (collection_id, version, modified_at, alias, query_indexes, search_fields, fields)
    VALUES (${id}, ${version}, ${modified}, ${alias}, ${JSON.stringify(query_indexes)},
      ${JSON.stringify(search_fields)}, ${JSON.stringify(fields)})`;
}

/** Commits what `decide` makes of the definition, once, and then builds the indexes that it needs. */
async function redefine<Reply>(
  writer: Writer,
  decide: (now: Definition) => [Partial<Definition>, Reply],
): Promise<Reply> {
  for (let round = 0; round < ROUNDS; round++) {
    await giveWay(round);
    const collection = await openCollection(writer);
    let [reply] = await recalled<Reply>(writer);
    if (reply === undefined) {
      const [changes, outcome] = decide(collection);
      const [id, next, now] = [sql`${collection.id}`, { ...collection, ...changes }, Date.now()];
      const statements = [
        sameLayout(collection),
        ...receipts(writer, 0, [outcome]),
        saveDefinition(id, next, "fields" in changes || "alias" in changes ? now : collection.schema_modified_at),
        ...indexChanges(id, next, collection.indexes),
        sql`UPDATE record_collections SET layout = layout + 1, modified_at = ${now} WHERE id = ${id}`,
      ];
      if (!(await commit(writer.env, statements))) continue;
      reply = outcome;
    }
    await builder(writer, () => true)();
    return reply;
  }
  throw unfinished("The change");
}

export function changeSchema(writer: Writer, change: ChangeSchema): Promise<SchemaChanged> {
  return redefine<SchemaChanged>(writer, (old) => {
    const replaces = change.fields != null;
    const fields = replaces ? parseFields(change.fields) : mergeFields(old.fields, change.constraints);
    const version = old.version + 1;
    const removed_fields = replaces ? Object.keys(old.fields).filter((name) => !own(fields, name)) : undefined;
    const message = "Schema constraints updated successfully";
    return [
      { fields, version },
      { status: "success", message, version, removed_fields },
    ];
  });
}

export function setAlias(writer: Writer, alias: string): Promise<AliasSet> {
  return redefine<AliasSet>(writer, (old) => [
    { alias: old.alias === null && alias === "id" ? null : alias },
    { status: "updated", collection: writer.name, alias },
  ]);
}

/** An index that is there already stays, and becomes unique if that is asked for. */
export function addQueryIndex(writer: Writer, { field, unique }: QueryIndex): Promise<QueryIndex> {
  return redefine(writer, ({ query_indexes }) => {
    const at = query_indexes.findIndex((other) => other.field === field);
    const index = { field, unique: unique || query_indexes[at]?.unique === true };
    return [{ query_indexes: at < 0 ? [...query_indexes, index] : query_indexes.with(at, index) }, index];
  });
}

export function dropQueryIndex(writer: Writer, field: string): Promise<QueryIndex> {
  return redefine(writer, ({ query_indexes }) => {
    const index = query_indexes.find((other) => other.field === field);
    if (!index) throw noIndex("query", field);
    return [{ query_indexes: query_indexes.filter((other) => other !== index) }, index];
  });
}

export function addSearchFields(writer: Writer, fields: string[]): Promise<string[]> {
  return redefine(writer, (old) => {
    const search_fields = [...new Set([...old.search_fields, ...fields])];
    return [{ search_fields }, search_fields];
  });
}

export function dropSearchField(writer: Writer, field: string): Promise<string[]> {
  return redefine(writer, (old) => {
    if (!old.search_fields.includes(field)) throw noIndex("search", field);
    const search_fields = old.search_fields.filter((other) => other !== field);
    return [{ search_fields }, search_fields];
  });
}

function noIndex(kind: string, field: string): SluiceError {
  return new NotFoundError(`There is no ${kind} index on ${quote(field)}; the collection's info lists its indexes.`);
}
