import * as v from "valibot";
import { PageQuery, pageOf } from "../../contract/wire/common.ts";
import { orNoBody, Query } from "../../contract/wire/query.ts";
import * as wire from "../../contract/wire/records.ts";
import { type Route, route } from "../http/route.ts";
import { collectionOf, jsonReply, targetOf, writerOf } from "./calls.ts";
import { recordCollectionRoutes } from "./collection-routes.ts";
import { findRecords, searchWords } from "./find.ts";
import { projector } from "./projection.ts";
import { liveRow, noSuchRecord } from "./rows.ts";
import { batchResult, onlyOutcome } from "./steps.ts";
import { listTrash, restoreAll, restoreRecord } from "./trash.ts";
import { deleteRecords, insertRecords, updateRecords } from "./writes.ts";

export const recordRoutes: Route[] = [
  ...recordCollectionRoutes,
  route({
    route: "POST /api/insert/:records",
    access: "write",
    summary: "Stores a record. An admin's insert creates a missing collection",
    body: wire.RecordData,
    reply: wire.Inserted,
    status: 201,
    handle: async (call) => ({ id: onlyOutcome(await insertRecords(await writerOf(call), [call.body])) }),
  }),
  route({
    route: "GET /api/find/:records/:id",
    access: "read",
    summary: "Gives one record",
    query: wire.ProjectionQuery,
    reply: wire.RecordData,
    handle: async (call) => {
      const { id = "" } = call.params;
      const row = await liveRow(call.env, await collectionOf(call), id);
      if (!row) throw noSuchRecord(id);
      return jsonReply(projector(call.query)(row.data));
    },
  }),
  route({
    route: "POST /api/find/:records",
    access: "read",
    summary: "Gives the records that match a query, and a Next-Cursor header if there are more",
    body: orNoBody(Query),
    reply: v.array(wire.RecordData),
    handle: async (call) => {
      const { json, cursor } = await findRecords(call.env, await collectionOf(call), call.body);
      return jsonReply(json, cursor);
    },
  }),
  route({
    route: "POST /api/search/:records",
    access: "read",
    summary: "Gives the records that hold every word",
    body: wire.WordSearch,
    reply: wire.SearchResults,
    handle: async (call) => {
      const found = await searchWords(targetOf(call), call.body);
      return jsonReply(JSON.stringify(found), found.next_cursor);
    },
  }),
  route({
    route: "PUT /api/update/:records/:id",
    access: "write",
    summary: "Sets some fields of a record, and gives the whole record",
    body: wire.RecordData,
    reply: wire.RecordData,
    handle: async (call) => {
      const update = { id: call.params.id ?? "", data: call.body };
      return jsonReply(onlyOutcome(await updateRecords(await writerOf(call), [update], "record")));
    },
  }),
  route({
    route: "DELETE /api/delete/:records/:id",
    access: "write",
    summary: "Moves a record to the trash, and gives it",
    reply: wire.RecordData,
    handle: async (call) =>
      jsonReply(onlyOutcome(await deleteRecords(await writerOf(call), [{ id: call.params.id ?? "" }], "record"))),
  }),
  route({
    route: "POST /api/batch/insert/:records",
    access: "write",
    summary: "Stores records, each of which succeeds or fails by itself",
    body: wire.BatchInsert,
    reply: wire.BatchResult,
    handle: async (call) => {
      const records = call.body.inserts.map(({ data }) => data);
      return batchResult(await insertRecords(await writerOf(call), records));
    },
  }),
  route({
    route: "PUT /api/batch/update/:records",
    access: "write",
    summary: "Updates records, each of which succeeds or fails by itself",
    body: wire.BatchUpdate,
    reply: wire.BatchResult,
    handle: async (call) => batchResult(await updateRecords(await writerOf(call), call.body.updates, "id")),
  }),
  route({
    route: "DELETE /api/batch/delete/:records",
    access: "write",
    summary: "Moves records to the trash",
    body: wire.BatchDelete,
    reply: wire.BatchResult,
    handle: async (call) => batchResult(await deleteRecords(await writerOf(call), call.body.deletes, "id")),
  }),
  route({
    route: "GET /api/trash/:records",
    access: "admin",
    summary: "Lists the deleted records, newest first",
    query: PageQuery,
    reply: pageOf(wire.TrashedRecord),
    handle: async (call) => listTrash(call.env, await collectionOf(call), call.query),
  }),
  route({
    route: "POST /api/trash/:records/:id",
    access: "admin",
    summary: "Restores a record",
    reply: wire.RecordRestored,
    handle: async (call) => {
      const [writer, id] = [await writerOf(call), call.params.id ?? ""];
      await restoreRecord(writer, id);
      return { status: "restored", id, collection: writer.name } as const;
    },
  }),
  route({
    route: "POST /api/trash/:records",
    access: "admin",
    summary: "Restores every deleted record that clashes with no other",
    reply: wire.RecordsRestored,
    handle: async (call) => restoreAll(await writerOf(call)),
  }),
];
