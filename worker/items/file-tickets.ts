// A ticket for one file is all in its address, since a browser that saves a file can send no header.
import { SluiceError } from "../../contract/errors.ts";
import type { Ticket } from "../../contract/wire/common.ts";
import { callerWithId } from "../auth/authenticate.ts";
import { readClaims, signClaims } from "../auth/signing.ts";
import type { Env } from "../env.ts";
import { Share } from "../links/share.ts";
import type { Link } from "../links/tables.ts";
import { TICKET_SECONDS } from "../storage/tickets.ts";
import { serveContent } from "./content.ts";
import type { Snapshot } from "./snapshot.ts";

export const FILE_PATH = "/api/file";

/** A link's ticket names the file as its holder sees it, because anyone can read a ticket's claims. */
type FilePermit = { path: string } & ({ uuid: string; snapshot: Snapshot } | { link: string });

export async function fileTicket(env: Env, requestUrl: string, permit: FilePermit): Promise<Ticket> {
  const ticket = await signClaims(env, "file", permit, TICKET_SECONDS);
  return { url: new URL(`${FILE_PATH}?ticket=${ticket}`, requestUrl).href, method: "GET", headers: {} };
}

export async function serveTicket(env: Env, request: Request, ticket: string): Promise<Response> {
  const permit = await readClaims<FilePermit>(env, "file", ticket);
  if (!permit)
    throw new SluiceError("invalid_ticket", "This address has expired; go back and download the file again.");
  if (!("link" in permit)) return serveContent(env, request, permit, permit.snapshot, permit.path);
  const share = await Share.open(env, (await callerWithId(env, permit.link)).link as Link);
  return serveContent(env, request, share.collection, share.snapshot, (await share.findFile(permit.path)).path);
}
