import { RevokedKey } from "../../contract/wire/auth.ts";
import { PageQuery, pageOf, Ticket } from "../../contract/wire/common.ts";
import { DownloadPage, ItemInfo, ReadTickets } from "../../contract/wire/items.ts";
import {
  CreateLink,
  HeldLink,
  LinkInfo,
  NewLink,
  SharedDownloadRequest,
  SharedItemQuery,
  SharedListQuery,
  SharedTicketsRequest,
} from "../../contract/wire/links.ts";
import { OpenUpload, UploadStatus } from "../../contract/wire/uploads.ts";
import { C, openCollection } from "../catalog/collections.ts";
import { type Route, route, type SignedCall } from "../http/route.ts";
import { serveContent } from "../items/content.ts";
import { fileTicket } from "../items/file-tickets.ts";
import { openUpload } from "../uploads/uploads.ts";
import { collectionOf, describeLink } from "./holder.ts";
import { createLink, listLinks, revokeLink } from "./links.ts";
import { Share } from "./share.ts";
import type { Link } from "./tables.ts";
import { confined } from "./upload.ts";

const SHARE = { access: "link", links: ["share"] } as const;

function linkOf({ caller }: SignedCall): Link {
  return caller.link as Link;
}

function shareOf(call: SignedCall): Promise<Share> {
  return Share.open(call.env, linkOf(call));
}

function ticketFor(call: SignedCall, path: string): Promise<Ticket> {
  return fileTicket(call.env, call.request.url, { link: linkOf(call).id, path });
}

export const linkRoutes: Route[] = [
  route({
    route: `GET ${C}/links`,
    access: "write",
    summary: "Lists the links that still work",
    query: PageQuery,
    reply: pageOf(LinkInfo),
    handle: async (call) => listLinks(call.env, call.caller, await openCollection(call), call.query),
  }),
  route({
    route: `POST ${C}/links`,
    access: "write",
    summary: "Makes an upload link or a share link, which is shown this once",
    body: CreateLink,
    reply: NewLink,
    status: 201,
    handle: async (call) => createLink(call, await openCollection(call)),
  }),
  route({
    route: `DELETE ${C}/links/:id`,
    access: "write",
    summary: "Revokes a link",
    reply: RevokedKey,
    handle: async (call) => revokeLink(call.env, call.caller, await openCollection(call), call.params.id ?? ""),
  }),
  route({
    route: "GET /api/link",
    access: "link",
    links: ["upload", "share"],
    summary: "Describes the caller's link",
    reply: HeldLink,
    handle: (call) => describeLink(call.env, linkOf(call)),
  }),
  route({
    route: "POST /api/link/uploads",
    access: "link",
    links: ["upload"],
    summary: "Opens an upload into the link's folder",
    body: OpenUpload,
    reply: UploadStatus,
    status: 201,
    handle: async (call) => {
      const link = linkOf(call);
      return openUpload(call.env, call.caller, await collectionOf(call.env, link), confined(link, call.body));
    },
  }),
  route({
    route: "GET /api/link/items",
    ...SHARE,
    summary: "Lists a shared folder",
    query: SharedListQuery,
    reply: pageOf(ItemInfo),
    handle: async (call) => (await shareOf(call)).list(call.query),
  }),
  route({
    route: "GET /api/link/item",
    ...SHARE,
    summary: "Describes a shared file or folder",
    query: SharedItemQuery,
    reply: ItemInfo,
    handle: async (call) => {
      const share = await shareOf(call);
      return share.infoOf(await share.find(call.query.path));
    },
  }),
  route({
    route: "GET /api/link/content",
    ...SHARE,
    summary: "Gives a shared file's bytes, or a range of them",
    query: SharedItemQuery,
    handle: async (call) => {
      const share = await shareOf(call);
      const { path } = await share.findFile(call.query.path);
      return serveContent(call.env, call.request, share.collection, share.snapshot, path);
    },
  }),
  route({
    route: "GET /api/link/content/ticket",
    ...SHARE,
    summary: "Gives an address at which a browser can fetch a shared file",
    query: SharedItemQuery,
    reply: Ticket,
    handle: async (call) => {
      await (await shareOf(call)).findFile(call.query.path);
      return ticketFor(call, call.query.path);
    },
  }),
  route({
    route: "POST /api/link/downloads",
    ...SHARE,
    summary: "Lists the files of a shared folder, for a download",
    body: SharedDownloadRequest,
    reply: DownloadPage,
    handle: async (call) => (await shareOf(call)).planDownload(call.body),
  }),
  route({
    route: "POST /api/link/downloads/tickets",
    ...SHARE,
    summary: "Gives tickets to read shared files",
    body: SharedTicketsRequest,
    reply: ReadTickets,
    handle: async (call) => ({ tickets: await Promise.all(call.body.objects.map((path) => ticketFor(call, path))) }),
  }),
];
