import { SluiceError } from "../../contract/errors.ts";

export interface ByteRange {
  offset: number;
  length: number;
}

/** The one range that a `Range` header asks for. Null means the whole, as for any header that HTTP lets us ignore. */
export function parseRange(header: string | null, size: number): ByteRange | "unsatisfiable" | null {
  const [, first = "", last = ""] = /^bytes=\s*(\d*)-(\d*)\s*$/i.exec(header ?? "") ?? [];
  if (first === "" && last === "") return null;
  if (first !== "" && last !== "" && Number(last) < Number(first)) return null;
  const offset = first === "" ? Math.max(0, size - Number(last)) : Number(first);
  const end = first === "" || last === "" ? size : Math.min(size, Number(last) + 1);
  return offset < end ? { offset, length: end - offset } : "unsatisfiable";
}

export function contentRange({ offset, length }: ByteRange, size: number): string {
  return `bytes ${offset}-${offset + length - 1}/${size}`;
}

/** The error for a range outside the content, and the header that goes with it. */
export function unsatisfiable(size: number): [SluiceError, Record<string, string>] {
  const message = `The range lies outside the content; ask within its ${size} bytes.`;
  return [new SluiceError("range_not_satisfiable", message), { "Content-Range": `bytes */${size}` }];
}
