import { ItemInfo } from "../../contract/wire/items.ts";
import {
  Claims,
  CommitReply,
  CompleteObject,
  ManifestPage,
  Needed,
  ObjectRequest,
  ObjectStatus,
  OpenUpload,
  PartsRequest,
  PartTickets,
  PutQuery,
  StoredObject,
  UploadStatus,
} from "../../contract/wire/uploads.ts";
import { C, openCollection } from "../catalog/collections.ts";
import { changeBy } from "../changes/submit.ts";
import { type Route, route, type SignedCall } from "../http/route.ts";
import { exchangeParts } from "../storage/multipart.ts";
import { findObject, type Sender } from "../storage/objects.ts";
import { ticketOffice } from "../storage/tickets.ts";
import { completeObject, openObject } from "./objects.ts";
import { putFile } from "./put.ts";
import { sessionOf } from "./remote.ts";
import { addPage, claimFiles, commitUpload, openUpload } from "./uploads.ts";

const U = "/api/uploads/:upload";
/** A session is open only to the key or link that began it. */
const SENDERS = { access: "write", links: ["upload"] } as const;

function uploadId({ params }: SignedCall): string {
  return params.upload ?? "";
}

function senderOf(call: SignedCall): Promise<Sender> {
  return sessionOf(call.env, uploadId(call)).sender(call.caller.id);
}

export const uploadRoutes: Route[] = [
  route({
    route: `PUT ${C}/content`,
    access: "write",
    summary: "Stores the body as one file, if the gate lets it in",
    query: PutQuery,
    reply: ItemInfo,
    handle: async (call) => {
      const collection = await openCollection(call);
      return putFile(call.env, call.request, collection, await changeBy(call, collection, "upload"), call.query);
    },
  }),
  route({
    route: `POST ${C}/uploads`,
    access: "write",
    summary: "Opens an upload with the first page of its manifest",
    body: OpenUpload,
    reply: UploadStatus,
    status: 201,
    handle: async (call) => openUpload(call.env, call.caller, await openCollection(call), call.body),
  }),
  route({
    route: `POST ${U}/manifest`,
    ...SENDERS,
    summary: "Adds the next page of the manifest",
    body: ManifestPage,
    reply: UploadStatus,
    handle: (call) => addPage(call.env, call.caller, uploadId(call), call.body),
  }),
  route({
    route: `GET ${U}`,
    ...SENDERS,
    summary: "Gives the upload's state and verdict; while it is checking, ask again",
    reply: UploadStatus,
    handle: (call) => sessionOf(call.env, uploadId(call)).status(call.caller.id),
  }),
  route({
    route: `POST ${U}/claims`,
    ...SENDERS,
    summary: "States files' checksums, and learns which bytes must be sent",
    body: Claims,
    reply: Needed,
    handle: (call) => claimFiles(call.env, call.caller, uploadId(call), call.body.files),
  }),
  route({
    route: `POST ${U}/objects`,
    ...SENDERS,
    summary: "Registers a pack, a single object or a multipart object",
    body: ObjectRequest,
    reply: ObjectStatus,
    handle: async (call) =>
      openObject(call.env, await senderOf(call), call.body, ticketOffice(call.env, call.request.url)),
  }),
  route({
    route: `POST ${U}/objects/:object/parts`,
    ...SENDERS,
    summary: "Reports parts that have arrived, and gives tickets for others",
    body: PartsRequest,
    reply: PartTickets,
    handle: async (call) => {
      const { env, request, params, body } = call;
      const sender = await senderOf(call);
      const object = await findObject(env, sender, params.object ?? "");
      return exchangeParts(env, sender, object, body, ticketOffice(env, request.url));
    },
  }),
  route({
    route: `POST ${U}/objects/:object/complete`,
    ...SENDERS,
    summary: "Has an object's bytes checked, after which files may use them",
    body: CompleteObject,
    reply: StoredObject,
    handle: async (call) => {
      const id = call.params.object ?? "";
      await completeObject(call.env, await senderOf(call), id, call.body.slices);
      return { id, stored: true } as const;
    },
  }),
  route({
    route: `POST ${U}/commit`,
    ...SENDERS,
    summary: "Commits the upload; while it is pending, ask again",
    reply: CommitReply,
    handle: (call) => commitUpload(call.env, call.caller, uploadId(call)),
  }),
];
