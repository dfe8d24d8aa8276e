import { extname } from "node:path";

export const FORMATS = ["csv", "json", "jsonl"] as const;
export type Format = (typeof FORMATS)[number];

const BY_EXTENSION = new Map<string, Format>([
  [".csv", "csv"],
  [".tsv", "csv"],
  [".json", "json"],
  [".jsonl", "jsonl"],
  [".ndjson", "jsonl"],
]);

export function formatOfName(file: string): Format | undefined {
  return BY_EXTENSION.get(extname(file).toLowerCase());
}
