// The public surface of "sluice-store/node".
export { checkPath } from "./check.ts";
export { generateSchemaFromPath } from "./generate.ts";
export { LocalDataSource } from "./local-source.ts";
export type { ScanOptions } from "./scan.ts";
