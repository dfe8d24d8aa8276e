import * as v from "valibot";
import { pageOf, Ticket } from "../../contract/wire/common.ts";
import {
  DownloadPage,
  DownloadRequest,
  ItemInfo,
  ItemPatch,
  ItemQuery,
  ItemTarget,
  ListQuery,
  ReadTickets,
  ReadTicketsRequest,
} from "../../contract/wire/items.ts";
import { C, openCollection } from "../catalog/collections.ts";
import { changeBy, commit } from "../changes/submit.ts";
import { openRoute, type Route, route } from "../http/route.ts";
import { objectKey } from "../storage/keys.ts";
import { ticketOffice } from "../storage/tickets.ts";
import { serveContent } from "./content.ts";
import { planDownload } from "./downloads.ts";
import { FILE_PATH, fileTicket, serveTicket } from "./file-tickets.ts";
import { listItems } from "./listing.ts";
import { findItem, itemInfo } from "./lookup.ts";
import { snapshotOf } from "./snapshot.ts";

export const itemRoutes: Route[] = [
  route({
    route: `GET ${C}/items`,
    access: "read",
    summary: "Lists a folder's children, or all that it holds",
    query: ListQuery,
    reply: pageOf(ItemInfo),
    handle: async (call) => listItems(call.env, await openCollection(call), call.query),
  }),
  route({
    route: `GET ${C}/item`,
    access: "read",
    summary: "Describes a file or folder",
    query: ItemQuery,
    reply: ItemInfo,
    handle: async (call) => {
      const snapshot = await snapshotOf(call.env, await openCollection(call), call.query.version);
      return itemInfo(await findItem(call.env, snapshot, call.query.path));
    },
  }),
  route({
    route: `PATCH ${C}/item`,
    access: "write",
    summary: "Replaces an item's metadata",
    query: ItemTarget,
    body: ItemPatch,
    reply: ItemInfo,
    handle: async (call) => {
      const { env, query, body } = call;
      const collection = await openCollection(call);
      const change = { ...(await changeBy(call, collection, "metadata")), target: query.path, metadata: body.metadata };
      const { revision } = await commit(env, change);
      return itemInfo(await findItem(env, { collection_id: collection.id, revision }, query.path));
    },
  }),
  route({
    route: `GET ${C}/content`,
    access: "read",
    summary: "Gives a file's bytes, or a range of them",
    query: ItemQuery,
    handle: async (call) => {
      const collection = await openCollection(call);
      const snapshot = await snapshotOf(call.env, collection, call.query.version);
      return serveContent(call.env, call.request, collection, snapshot, call.query.path);
    },
  }),
  route({
    route: `GET ${C}/content/ticket`,
    access: "read",
    summary: "Gives an address at which a browser can fetch a file",
    query: ItemQuery,
    reply: Ticket,
    handle: async (call) => {
      const collection = await openCollection(call);
      const { collection_id, revision } = await snapshotOf(call.env, collection, call.query.version);
      const snapshot = { collection_id, revision };
      const { path } = await findItem(call.env, snapshot, call.query.path);
      return fileTicket(call.env, call.request.url, { uuid: collection.uuid, snapshot, path });
    },
  }),
  openRoute({
    route: `GET ${FILE_PATH}`,
    summary: "Gives the file that a ticket names",
    query: v.object({ ticket: v.string() }),
    handle: ({ env, request, query }) => serveTicket(env, request, query.ticket),
  }),
  route({
    route: `POST ${C}/downloads`,
    access: "read",
    summary: "Says where the bytes of a file, or of a folder's files, are stored",
    body: DownloadRequest,
    reply: DownloadPage,
    handle: async (call) => planDownload(call.env, await openCollection(call), call.body),
  }),
  route({
    route: `POST ${C}/downloads/tickets`,
    access: "read",
    summary: "Gives tickets to read stored objects",
    body: ReadTicketsRequest,
    reply: ReadTickets,
    handle: async (call) => {
      const { uuid } = await openCollection(call);
      const issue = ticketOffice(call.env, call.request.url);
      const reads = call.body.objects.map((id) => issue({ action: "read", key: objectKey(uuid, id) }));
      return { tickets: await Promise.all(reads) };
    },
  }),
];
