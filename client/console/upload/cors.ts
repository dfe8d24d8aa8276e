// A browser does not tell a page that a CORS policy stopped its request, so that is worked out here.
import { hasCode } from "../../../contract/errors.ts";
import type { HookRequest } from "../../index.ts";

export class BucketBlocked extends Error {}

/** A part counts only with its ETag, which a policy must expose. */
export function refuseHiddenEtag(response: Response, { method, url }: HookRequest): void {
  const isPart = method === "PUT" && new URL(url).searchParams.has("partNumber");
  if (isPart && response.ok && !response.headers.has("ETag")) throw new BucketBlocked();
}

/** Where Sluice answers and the bucket seems not to, the connection is not what is wrong. */
export async function diagnosed(error: unknown): Promise<unknown> {
  if (!hasCode(error, "network") || error.message.includes(`${location.origin} `)) return error;
  const health = await fetch("/api/health", { signal: AbortSignal.timeout(10_000) }).catch(() => null);
  return health?.ok ? new BucketBlocked() : error;
}
