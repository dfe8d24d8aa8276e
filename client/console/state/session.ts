import { createContext } from "preact";
import { useContext } from "preact/hooks";
import { type Role, Sluice, type SluiceOptions } from "../../index.ts";
import { refuseHiddenEtag } from "../upload/cors.ts";

export interface Session {
  sluice: Sluice;
  role: Role;
  mayWrite: boolean;
  isAdmin: boolean;
}

/** Given a pack as bytes, fetch can hold the page for seconds, at least while developer tools are attached. */
function fetchWithBlob(url: string, { body, ...init }: RequestInit): Promise<Response> {
  return fetch(url, { ...init, body: body instanceof Uint8Array ? new Blob([body as BlobPart]) : body });
}

/** Someone is watching, so a request gives up sooner than a script's would. An upload can be resumed. */
export const CONNECTION: SluiceOptions = { retries: 4, onResponse: refuseHiddenEtag, fetch: fetchWithBlob };

export async function openSession(apiKey: string, signal?: AbortSignal): Promise<Session> {
  const sluice = new Sluice({ ...CONNECTION, url: location.origin, apiKey });
  const { role } = await sluice.signIn({ signal });
  return { sluice, role, mayWrite: role !== "read", isAdmin: role === "admin" };
}

/** Null for the holder of a link. */
export const SessionContext = createContext<Session | null>(null);

export function useSession(): Session {
  return useContext(SessionContext) as Session;
}
