// Finds the deployed Worker and asks whether it is well.
import { existsSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import * as v from "valibot";
import { Health } from "../../contract/wire/common.ts";

const Refusal = v.object({ error: v.string(), code: v.string() });
const PAUSE = 2000;

/** From wrangler's output file, which holds one JSON object a line. A custom domain comes before workers.dev. */
export function deployedAddress(outputFile: string): string | undefined {
  const lines = existsSync(outputFile) ? readFileSync(outputFile, "utf8").split("\n").filter(Boolean) : [];
  const entries: { type: string; version_id?: string; targets?: string[] }[] = lines.map((line) => JSON.parse(line));
  const deployed = entries.find(({ type }) => type === "deploy");
  // Wrangler exits with 0 when one of its questions is answered with no.
  if (!deployed?.version_id)
    throw new Error("Wrangler left the Worker as it was; run `npm run deploy` again to go on.");
  const { targets = [] } = deployed;
  const domain = targets.map((target) => /^(\S+) \(custom domain/.exec(target)?.[1]).find(Boolean);
  return domain ? `https://${domain}` : targets.find((target) => /^https?:\/\/[^\s*]+$/.test(target));
}

async function troubleAt(url: string, send: typeof fetch): Promise<string | undefined> {
  const reply = await send(`${url}/api/health`, { signal: AbortSignal.timeout(10_000) }).catch(() => null);
  if (!reply)
    return "does not answer; a new address can take some minutes, so run this again, or give another with --url";
  const body: unknown = await reply.json().catch(() => null);
  if (v.is(Health, body)) return undefined;
  if (v.is(Refusal, body) && reply.status >= 500) return `says: ${body.error.replace(/\.$/, "")}`;
  return `answers ${reply.status} and not as Sluice does; give the Worker's address with --url`;
}

/** A new address or version takes a while to reach every data centre. `patience` is in milliseconds. */
export async function awaitHealth(url: string, send: typeof fetch, patience: number): Promise<void> {
  for (const deadline = Date.now() + patience; ; await setTimeout(Math.min(PAUSE, patience / 100))) {
    const trouble = await troubleAt(url, send);
    if (!trouble) return;
    if (Date.now() >= deadline) throw new Error(`The Worker is deployed, but ${url} ${trouble}.`);
  }
}
