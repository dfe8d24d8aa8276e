import { SluiceError } from "../../contract/errors.ts";
import * as wire from "../../contract/wire/records.ts";
import { quote } from "../../contract/wording.ts";
import { type Route, route } from "../http/route.ts";
import { collectionOf, writerOf } from "./calls.ts";
import { createCollection, deleteCollection, infoOf, listCollections, schemaOf } from "./catalog.ts";
import {
  addQueryIndex,
  addSearchFields,
  changeSchema,
  dropQueryIndex,
  dropSearchField,
  setAlias,
} from "./definition.ts";

const status = "success" as const;

export const recordCollectionRoutes: Route[] = [
  route({
    route: "GET /api/collections",
    access: "admin",
    summary: "Lists the record collections",
    query: wire.ListQuery,
    reply: wire.RecordCollectionList,
    handle: ({ env, caller, query }) => listCollections(env, caller, query),
  }),
  route({
    route: "POST /api/collections/:records",
    access: "admin",
    summary: "Creates a record collection",
    body: wire.CreateRecordCollection,
    reply: wire.CollectionCreated,
    status: 201,
    handle: async (call) => {
      const writer = await writerOf(call);
      if (await createCollection(writer, call.body))
        return { status, message: "Collection initialized successfully" } as const;
      throw new SluiceError(
        "already_exists",
        `The record collection ${quote(writer.name)} already exists; choose another name.`,
      );
    },
  }),
  route({
    route: "GET /api/collections/:records",
    access: "read",
    summary: "Describes a record collection",
    reply: wire.RecordCollectionInfo,
    handle: async (call) => infoOf(await collectionOf(call)),
  }),
  route({
    route: "DELETE /api/collections/:records",
    access: "admin",
    summary: "Deletes a record collection for good, with its trash",
    reply: wire.CollectionDeleted,
    handle: async (call) => {
      await deleteCollection(await writerOf(call));
      return { status, message: "Collection deleted successfully" } as const;
    },
  }),
  route({
    route: "GET /api/schemas/:records",
    access: "read",
    summary: "Gives a record collection's field rules",
    reply: wire.RecordSchema,
    handle: async (call) => schemaOf(await collectionOf(call)),
  }),
  route({
    route: "PUT /api/schemas/:records",
    access: "admin",
    summary: "Merges or replaces the field rules, for later writes",
    body: wire.ChangeSchema,
    reply: wire.SchemaChanged,
    handle: async (call) => changeSchema(await writerOf(call), call.body),
  }),
  route({
    route: "PUT /api/schemas/:records/primary-key-alias",
    access: "admin",
    summary: "Makes a field the key of new records",
    body: wire.SetAlias,
    reply: wire.AliasSet,
    handle: async (call) => setAlias(await writerOf(call), call.body.alias),
  }),
  route({
    route: "GET /api/indexes/query/:records",
    access: "admin",
    summary: "Lists the query indexes",
    reply: wire.QueryIndexList,
    handle: async (call) => {
      const { name, query_indexes } = await collectionOf(call);
      return { collection: name, indexes: query_indexes, count: query_indexes.length };
    },
  }),
  route({
    route: "POST /api/indexes/query/:records",
    access: "admin",
    summary: "Builds an index for filtering and sorting by a field",
    body: wire.CreateIndex,
    reply: wire.QueryIndexChanged,
    handle: async (call) => ({ status, index: await addQueryIndex(await writerOf(call), call.body) }),
  }),
  route({
    route: "DELETE /api/indexes/query/:records/:field",
    access: "admin",
    summary: "Drops a query index",
    reply: wire.QueryIndexChanged,
    handle: async (call) => ({ status, index: await dropQueryIndex(await writerOf(call), call.params.field ?? "") }),
  }),
  route({
    route: "POST /api/indexes/search/:records",
    access: "admin",
    summary: "Adds fields to those that word search looks in",
    body: wire.CreateSearchIndex,
    reply: wire.SearchIndexChanged,
    handle: async (call) => ({
      status,
      index: { fields: await addSearchFields(await writerOf(call), call.body.fields) },
    }),
  }),
  route({
    route: "DELETE /api/indexes/search/:records/:field",
    access: "admin",
    summary: "Takes a field out of word search",
    reply: wire.SearchIndexChanged,
    handle: async (call) => {
      const fields = await dropSearchField(await writerOf(call), call.params.field ?? "");
      return { status, index: { fields } };
    },
  }),
];
