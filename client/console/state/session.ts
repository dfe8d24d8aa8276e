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

/** Someone is watching, so a request gives up sooner than a script's would. An upload can be resumed. */
export const CONNECTION: SluiceOptions = { retries: 4, onResponse: refuseHiddenEtag };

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
