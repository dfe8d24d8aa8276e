// What wrangler.toml says is to be deployed.
import { join } from "node:path";
import { ROOT } from "../checkout.ts";

export interface Resource {
  name: string;
  jurisdiction?: string;
}

export interface Target {
  worker: string;
  account?: string;
  database: Resource;
  bucket: Resource;
  crons: string[];
}

interface Config {
  name?: string;
  account_id?: string;
  d1_databases?: { binding: string; database_name?: string; jurisdiction?: string }[];
  r2_buckets?: { binding: string; bucket_name?: string; jurisdiction?: string }[];
  triggers?: { crons?: string[] };
}

export const CONFIG = join(ROOT, "wrangler.toml");

export async function readTarget(file: string = CONFIG): Promise<Target> {
  const { experimental_readRawConfig } = await import("wrangler");
  let config: Config;
  try {
    config = experimental_readRawConfig({ config: file }).rawConfig;
  } catch (error) {
    const { text, location } = error as { text?: string; location?: { line?: number } };
    throw new Error(
      `wrangler.toml cannot be read${location?.line ? ` at line ${location.line}` : ""} (${text}); mend it.`,
    );
  }
  const database = config.d1_databases?.find(({ binding }) => binding === "DB");
  const bucket = config.r2_buckets?.find(({ binding }) => binding === "BUCKET");
  if (!config.name || !database?.database_name || !bucket?.bucket_name) {
    throw new Error("wrangler.toml lacks a name, the database_name of DB or the bucket_name of BUCKET; put it back.");
  }
  return {
    worker: config.name,
    account: config.account_id,
    database: { name: database.database_name, jurisdiction: database.jurisdiction },
    bucket: { name: bucket.bucket_name, jurisdiction: bucket.jurisdiction },
    crons: config.triggers?.crons ?? [],
  };
}
