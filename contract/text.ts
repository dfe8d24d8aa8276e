import { type ErrorCode, SluiceError } from "./errors.ts";

/** The text of a file as people save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array, label: string, code: ErrorCode = "local_file"): string {
  const encoding = detectEncoding(bytes);
  const refuse = (why: string): never => {
    throw new SluiceError(code, `${label} ${why}; save it as UTF-8.`);
  };
  if (encoding === "utf-32") return refuse("is UTF-32 or not text");
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: false }).decode(bytes).replace(/^\ufeff+/, "");
  } catch {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf("\ufffd")).split(/\r\n?|\n/).length;
    return refuse(`is not ${encoding.toUpperCase()} on line ${line}, and its code page cannot be known`);
  }
}

export function detectEncoding(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | "utf-32" {
  const [a, b, c, d] = bytes;
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) return "utf-32";
  if (a === 0xff && b === 0xfe) return "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  // Without a mark, UTF-16 shows by the zero half of its line ends, or of most characters. Fewer zeros
  // than that are separators, as `find -print0` writes them.
  const length = Math.min(bytes.length, 1024);
  let lean = 0;
  for (let at = 0; at + 1 < length; at += 2) {
    if (bytes[at] === 0x0a && bytes[at + 1] === 0) return "utf-16le";
    if (bytes[at] === 0 && bytes[at + 1] === 0x0a) return "utf-16be";
    lean += Number(bytes[at + 1] === 0) - Number(bytes[at] === 0);
  }
  if (Math.abs(lean) * 3 <= length) return "utf-8";
  return lean > 0 ? "utf-16le" : "utf-16be";
}
