// What can be shown of a stored file. Nothing here is ever handed to the browser as a document.
import { KiB, MiB } from "../../../contract/limits.ts";
import { detectEncoding } from "../../../contract/text.ts";
import { formatBytes } from "../../../contract/wording.ts";
import type { Item } from "../../index.ts";

export type Preview =
  | { kind: "text"; text: string; cut: boolean; guessed: boolean }
  | { kind: "sheet"; rows: string[][]; cut: boolean; guessed: boolean }
  | { kind: "image"; url: string }
  | { kind: "none"; why: string };

const TEXT_BYTES = 128 * KiB;
const IMAGE_BYTES = 20 * MiB;
const IMAGES = ["png", "jpg", "jpeg", "gif", "webp", "avif", "bmp", "svg"];

export async function previewOf(item: Item, signal: AbortSignal): Promise<Preview> {
  if (item.file_size === 0) return { kind: "none", why: "This file is empty." };
  const extension = /\.(\w+)$/.exec(item.name)?.[1]?.toLowerCase() ?? "";
  if (IMAGES.includes(extension)) return imageOf(item, extension, signal);
  const cut = item.file_size > TEXT_BYTES;
  const decoded = decode(await beginningOf(item, signal), cut);
  if (!decoded) return { kind: "none", why: "This file is not text. Download it to open it." };
  const { text, guessed } = decoded;
  if (extension === "csv" || extension === "tsv") {
    const sheet = (await import("./sheet.ts")).sheetOf(text, cut);
    if (sheet) return { kind: "sheet", ...sheet, guessed };
  }
  const isDense = extension.endsWith("json") && !text.trim().includes("\n");
  return { kind: "text", text: isDense ? await indented(text) : text, cut, guessed };
}

async function imageOf(item: Item, extension: string, signal: AbortSignal): Promise<Preview> {
  if (item.file_size > IMAGE_BYTES) {
    return { kind: "none", why: `Images above ${formatBytes(IMAGE_BYTES)} are not shown. Download it to open it.` };
  }
  const type = `image/${{ svg: "svg+xml", jpg: "jpeg" }[extension] ?? extension}`;
  const blob = new Blob([(await item.bytes({ signal })) as BlobPart], { type });
  if (extension !== "svg") return { kind: "image", url: URL.createObjectURL(blob) };
  // Opened in a tab of its own, a blob: address would be a document of this origin. A data: address has none.
  const reader = new FileReader();
  reader.readAsDataURL(blob);
  await new Promise((resolve) => reader.addEventListener("loadend", resolve));
  return { kind: "image", url: `${reader.result}` };
}

async function beginningOf(item: Item, signal: AbortSignal): Promise<Uint8Array> {
  const reader = item.stream({ signal }).getReader();
  const bytes = new Uint8Array(TEXT_BYTES);
  let length = 0;
  while (length < TEXT_BYTES) {
    const { done, value } = await reader.read();
    if (done) break;
    bytes.set(value.subarray(0, TEXT_BYTES - length), length);
    length += value.length;
  }
  await reader.cancel();
  return bytes.subarray(0, length);
}

/** Null for bytes that are not text. What is not Unicode is `guessed` to be in Excel's usual code page. */
function decode(bytes: Uint8Array, cut: boolean): { text: string; guessed: boolean } | null {
  const encoding = detectEncoding(bytes);
  if (encoding === "utf-32") return null;
  let text: string;
  let guessed = false;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: cut });
  } catch {
    text = new TextDecoder("windows-1252").decode(bytes);
    guessed = true;
  }
  const controls = text.match(/[^\P{Cc}\t\n\r\f]/gu)?.length ?? 0;
  return text.includes("\0") || controls > text.length / 20 ? null : { text: text.replace(/\r\n?/g, "\n"), guessed };
}

/** Changes only the spaces, so long numbers and the order of keys stay as they are stored. */
async function indented(json: string): Promise<string> {
  // Indentation grows with the square of the depth.
  if (/(?:[[{][^\]}[{]*){65}/.test(json)) return json;
  const edits = (await import("../ui/jsonc.ts")).format(json, undefined, { insertSpaces: true, tabSize: 2 });
  let at = 0;
  const pieces = edits.map(({ offset, length, content }) => {
    const piece = json.slice(at, offset) + content;
    at = offset + length;
    return piece;
  });
  return pieces.join("") + json.slice(at);
}
