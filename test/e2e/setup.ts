// Starts one server for each transport, which all end-to-end tests share.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { startServer } from "../../scripts/local-server.ts";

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
  const starts = (["presigned", "worker"] as const).map(async (transport) => {
    const options = { port: 0, data: join(folder, transport), adminKey, presign: transport === "presigned" };
    return { transport, ...(await startServer(options)) };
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
  return stop;
}
