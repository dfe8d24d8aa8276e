// Starts one server for each transport, which all end-to-end tests share. Both are held to production's limits.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { startStrictServer } from "./strict-server.ts";

export interface Server {
  transport: "presigned" | "worker";
  url: string;
  adminKey: string;
}

declare module "vitest" {
  interface ProvidedContext {
    servers: Server[];
  }
}

export default async function setup(project: TestProject) {
  const folder = mkdtempSync(join(tmpdir(), "sluice-e2e-"));
  const adminKey = `slk_${crypto.randomUUID()}`;
  const breaches: string[] = [];
  const starts = (["presigned", "worker"] as const).map(async (transport) => {
    const options = { data: join(folder, transport), adminKey, presign: transport === "presigned" };
    return { transport, ...(await startStrictServer(options, breaches)) };
  });
  const stop = async () => {
    await Promise.allSettled(starts.map(async (start) => (await start).stop()));
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    const servers = (await Promise.all(starts)).map(({ transport, url }) => ({ transport, url, adminKey }));
    project.provide("servers", servers);
  } catch (error) {
    await stop();
    throw error;
  }
  return async () => {
    await stop();
    if (breaches.length === 0) return;
    // vitest prints an error from here, but would still exit with 0.
    process.exitCode = 1;
    throw new Error(`Production's limits were passed: ${breaches.slice(0, 10).join("; ")}`);
  };
}
