// A file of records as text that can be read more than once, a piece at a time.
import { createReadStream, createWriteStream, rmSync } from "node:fs";
import { mkdtemp, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { SluiceError } from "../../../contract/errors.ts";
import { detectEncoding } from "../../../contract/text.ts";
import { quote } from "../../../contract/wording.ts";
import { codeOf, diskError } from "../../node/disk-errors.ts";

const HEAD_BYTES = 256 * 1024;
const NOT_TEXT: [RegExp, string][] = [
  [/^(?:504b0304|d0cf11e0)/, "is a workbook or an archive; save the sheet as CSV"],
  [/^(?:1f8b|28b52ffd|fd377a58)/, "is compressed; unpack it, or pipe it in as -"],
  [/^50415231/, "is Parquet; save it as CSV or JSON Lines"],
];

export interface Input {
  /** What messages call it. */
  label: string;
  size: number;
  /** The beginning of the text. */
  head: string;
  /** `onBytes` hears how far the reading has come. */
  text(onBytes?: (read: number) => void): AsyncGenerator<string, void>;
}

/** A row of any format: a record, or why it could not be read. */
export interface Row {
  line: number;
  data?: unknown;
  problems?: { field: string | null; constraint: string; message: string }[];
}

export function fileError(label: string, line: number | null, problem: string): SluiceError {
  return new SluiceError(
    "local_file",
    `${label}${line ? `, line ${line}:` : ""} ${problem}.`,
    line ? { line } : undefined,
  );
}

export function lineBreaks(text: string): number {
  return text.includes("\n") || text.includes("\r") ? (text.match(/\r\n?|\n/g)?.length ?? 0) : 0;
}

/** Runs `work` with a folder that is gone afterwards, also if the user interrupts. */
export async function withScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), "sluice-records-"));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  const interrupted = (): never => process.exit(130);
  process.once("exit", remove).once("SIGINT", interrupted);
  try {
    return await work(folder);
  } finally {
    process.off("exit", remove).off("SIGINT", interrupted);
    remove();
  }
}

/** "-" is the standard input. That and any other pipe is first copied to a temporary file. */
export async function withInput<T>(
  file: string,
  encoding: string | undefined,
  work: (input: Input) => Promise<T>,
): Promise<T> {
  const failed = (error: unknown): never => {
    throw diskError(file, error);
  };
  if (file !== "-" && (await stat(file).catch(failed)).isFile())
    return work(await openInput(file, quote(file), encoding));
  return withScratch(async (folder) => {
    const copy = join(folder, "input");
    await pipeline(file === "-" ? process.stdin : createReadStream(file), createWriteStream(copy)).catch(failed);
    return work(await openInput(copy, file === "-" ? "The input" : quote(file), encoding));
  });
}

async function openInput(path: string, label: string, given: string | undefined): Promise<Input> {
  const start = await buffer(createReadStream(path, { end: HEAD_BYTES })).catch((error: unknown) => {
    throw diskError(path, error);
  });
  const kind = NOT_TEXT.find(([magic]) => magic.test(start.toString("hex", 0, 4)));
  if (kind) throw fileError(label, null, kind[1]);
  const detected = detectEncoding(start);
  if (detected === "utf-32") throw fileError(label, null, "is UTF-32 or not text; save it as UTF-8");
  // A byte-order mark knows better than a flag.
  const encoding = detected === "utf-8" && start.toString("hex", 0, 3) !== "efbbbf" ? (given ?? detected) : detected;
  const head = decoderFor(encoding, false)
    .decode(start, { stream: true })
    .replace(/^\ufeff+/, "");
  return { label, size: (await stat(path)).size, head, text: (onBytes) => decoded(path, label, encoding, onBytes) };
}

function decoderFor(encoding: string, fatal: boolean): TextDecoder {
  try {
    return new TextDecoder(encoding.replace(/^(?:mac-?roman)$/i, "macintosh").replace(/^cp932$/i, "shift_jis"), {
      fatal,
    });
  } catch {
    throw new SluiceError("usage", `There is no encoding ${quote(encoding)}; give one such as windows-1252.`);
  }
}

async function* decoded(
  path: string,
  label: string,
  encoding: string,
  onBytes?: (read: number) => void,
): AsyncGenerator<string, void> {
  const decoder = decoderFor(encoding, true);
  let read = 0;
  try {
    for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
      const text = decoder.decode(chunk, { stream: true });
      yield read === 0 ? text.replace(/^\ufeff+/, "") : text;
      read += chunk.length;
      onBytes?.(read);
    }
    yield decoder.decode();
  } catch (error) {
    if (codeOf(error) !== "ERR_ENCODING_INVALID_ENCODED_DATA")
      throw error instanceof SluiceError ? error : diskError(path, error);
    const fix =
      "add --encoding windows-1252 if Excel saved it in Western Europe or the Americas, or save it as CSV UTF-8";
    throw fileError(label, await undecodableLine(path, encoding), `the text is not ${encoding.toUpperCase()}; ${fix}`);
  }
}

async function undecodableLine(path: string, encoding: string): Promise<number> {
  const decoder = decoderFor(encoding, false);
  let [line, last] = [1, ""];
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    const [good = "", bad] = decoder.decode(chunk, { stream: true }).split("\ufffd", 2);
    line += lineBreaks(last + good) - lineBreaks(last);
    if (bad !== undefined) break;
    last = good.slice(-1);
  }
  return line;
}
