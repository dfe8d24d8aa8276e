// What several commands take.
import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { type Command, InvalidArgumentError } from "commander";
import { limitExceeded, SluiceError } from "../../contract/errors.ts";
import type { Schema } from "../../contract/schema/nodes.ts";
import type { SortKey } from "../../contract/wire/query.ts";
import { quote } from "../../contract/wording.ts";
import { diskError } from "../node/disk-errors.ts";

/** A command that can print its result as JSON. */
export function jsonCommand(parent: Command, usage: string, description: string): Command {
  return parent.command(usage).description(description).option("--json", "print the result as JSON");
}

export function withScanOptions(command: Command): Command {
  return command
    .option("--no-ignore", "keep junk such as .DS_Store, and all that .sluiceignore names")
    .option("--allow-outside-links", "follow symbolic links that leave the folder");
}

export function positiveNumber(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number of 1 or more.");
}

export function jsonObject(text: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  } catch {
    // One message serves for all that is not an object.
  }
  throw new InvalidArgumentError(`Give a JSON object, such as '{"owner": "aero"}'.`);
}

/** "-" is the standard input. */
export async function readInput(file: string): Promise<Uint8Array> {
  try {
    return await (file === "-" ? buffer(process.stdin) : readFile(file));
  } catch (error) {
    throw diskError(file, error);
  }
}

export async function readJsonObject(file: string): Promise<Record<string, unknown>> {
  const { JsonFile, readJsonFile, TOO_DEEP } = await import("../../contract/contents/json.ts");
  const read = readJsonFile(await readInput(file));
  if (!(read instanceof JsonFile)) throw new SluiceError("invalid_json", `${quote(file)} ${read.problem}.`);
  const entries = read.names.map((name): [string, unknown] => [name, read.get(name, true)]);
  if (entries.some(([, value]) => value === TOO_DEEP)) throw limitExceeded("json_depth", quote(file), "flatten it");
  return Object.fromEntries(entries);
}

/** The pattern engine is loaded only by commands that need it, since it takes a while. */
export async function readSchemaFile(file: string): Promise<Schema> {
  const { readSchema } = await import("../../contract/schema/read.ts");
  return readSchema(await readInput(file), file === "-" ? "The schema" : file);
}

const UNITS: Record<string, number> = { m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Date.parse alone would take 31 February as a day in March. */
function parseDate(text: string): number {
  const day = text.slice(0, 10);
  return new Date(day).toJSON()?.startsWith(day) && day.length === 10 ? Date.parse(text) : Number.NaN;
}

export function expiry(text: string): string {
  const [, count, unit = ""] = /^(\d{1,6})([mhd])$/.exec(text) ?? [];
  const time = /^\d{4}-/.test(text) ? parseDate(text) : Date.now() + Number(count) * (UNITS[unit] ?? 0);
  if (!Number.isNaN(time)) return new Date(time).toISOString();
  throw new InvalidArgumentError("Give a span such as 12h or 30d, or a date such as 2030-01-31.");
}

export function withSort(command: Command): Command {
  const keyOf = (text: string): SortKey => ({
    field: text.replace(/^-|:(?:asc|desc)$/g, ""),
    ascending: !/^-|:desc$/.test(text),
  });
  const read = (list: string, earlier: SortKey[] = []): SortKey[] => [
    ...earlier,
    ...list.split(",").map((text) => keyOf(text.trim())),
  ];
  return command.option("--sort <FIELDS>", "sort by these fields, as in a,b; -a or a:desc sorts downwards", read);
}
