// Writes records as CSV, JSON or JSON Lines, a record at a time.
import { createReadStream, createWriteStream } from "node:fs";
import { rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream/promises";
import { stringify } from "csv-stringify/sync";
import { type JsonObject, own } from "../../../contract/fields/rules.ts";
import { printable } from "../../../contract/wording.ts";
import { codeOf, diskError } from "../../node/disk-errors.ts";
import { toJson, write } from "../output.ts";
import type { Format } from "./formats.ts";
import { guarded } from "./formulas.ts";
import { withScratch } from "./input.ts";

export interface ExportOptions {
  format: Format;
  /** The first columns of a CSV. Every other field that some record has follows them. */
  columns: string[];
  delimiter: string;
  bom: boolean;
}

/** "-" is the standard output. */
export async function exportRecords(
  records: AsyncIterable<JsonObject>,
  file: string,
  options: ExportOptions,
): Promise<void> {
  if (options.format !== "csv") return save(file, options.format === "json" ? asList(records) : asLines(records));
  // The header needs every record, so they wait in a file. Reading them twice could give two different sets.
  return withScratch(async (folder) => {
    const [waiting, columns] = [join(folder, "records"), new Set(options.columns)];
    await save(waiting, asLines(records, columns));
    const onTerminal = file === "-" && process.stdout.isTTY === true;
    await save(file, asCsv(waiting, [...columns], options, onTerminal));
  });
}

async function* asLines(records: AsyncIterable<JsonObject>, fields?: Set<string>): AsyncGenerator<string> {
  for await (const record of records) {
    if (fields) for (const name of Object.keys(record)) fields.add(name);
    // Some readers end a line at these two as well.
    yield `${toJson(record).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029")}\n`;
  }
}

async function* asList(records: AsyncIterable<JsonObject>): AsyncGenerator<string> {
  let before = "[";
  for await (const record of records) {
    yield `${before}\n${toJson(record)}`;
    before = ",";
  }
  yield before === "[" ? "[]\n" : "\n]\n";
}

async function* asCsv(
  path: string,
  columns: string[],
  { delimiter, bom }: ExportOptions,
  onTerminal: boolean,
): AsyncGenerator<string> {
  const cell = (value: unknown): string => {
    const text = typeof value === "string" ? guarded(value) : value == null ? "" : JSON.stringify(value);
    return onTerminal ? printable(text) : text;
  };
  // A spreadsheet may part cells at any of these, whatever the delimiter is.
  const row = (values: unknown[]): string => stringify([values.map(cell)], { delimiter, quoted_match: /[,;\t\r\n]/ });
  yield (bom ? "\ufeff" : "") + row(columns);
  for await (const line of createInterface({ input: createReadStream(path) })) {
    const record: JsonObject = JSON.parse(line);
    yield row(columns.map((name) => own(record, name)));
  }
}

async function* inPieces(texts: AsyncIterable<string>): AsyncGenerator<string> {
  let piece = "";
  for await (const text of texts) {
    piece += text;
    if (piece.length < 65_536) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}

/** A file gets its name only once it is whole. A pipe or a device is written to as it is. */
async function save(file: string, texts: AsyncIterable<string>): Promise<void> {
  if (file === "-") {
    for await (const piece of inPieces(texts)) await write(piece);
    return;
  }
  const direct = (await stat(file).catch(() => undefined))?.isFile() === false;
  const draft = direct ? file : join(dirname(file), `.sluice-${process.pid}`);
  try {
    await pipeline(inPieces(texts), createWriteStream(draft));
    if (!direct) await rename(draft, file);
  } catch (error) {
    if (!direct) await rm(draft, { force: true }).catch(() => {});
    throw /^E[A-Z]+$/.test(codeOf(error)) ? diskError(file, error) : error;
  }
}
