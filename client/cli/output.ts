// Results go to stdout and all else to stderr. Whatever is printed is made harmless to a terminal.
import { once } from "node:events";
import type { Report } from "../../contract/wire/report.ts";
import { printable } from "../../contract/wording.ts";

export const EXIT = { ok: 0, failed: 1, usage: 2 } as const;

export interface JsonFlag {
  json?: boolean;
}

function asText(lines: string[]): string {
  return lines.map((line) => `${printable(line)}\n`).join("");
}

export function print(...lines: string[]): void {
  process.stdout.write(asText(lines));
}

export function note(...lines: string[]): void {
  process.stderr.write(asText(lines));
}

/** JSON.stringify leaves some characters that a terminal obeys. Escaped, they mean the same. */
export function toJson(value: unknown, indent?: number): string {
  const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value, null, indent).replace(/[\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g, escaped);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${toJson(value, 2)}\n`);
}

export function printResult({ json }: JsonFlag, value: unknown, lines: string[]): void {
  if (json) printJson(value);
  else process.stdout.write(asText(lines));
}

export async function write(data: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(data)) await once(process.stdout, "drain");
}

/** Prints a list of any length as it arrives: one line for each entry, or one JSON array. */
export async function printList<T>(
  { json }: JsonFlag,
  entries: AsyncIterable<T> | Iterable<T>,
  line: (entry: T) => string,
): Promise<void> {
  let [text, count] = ["", 0];
  for await (const entry of entries) {
    text += json ? `${count === 0 ? "[" : ","}\n${toJson(entry)}` : asText([line(entry)]);
    if (++count % 100 > 0) continue;
    await write(text);
    text = "";
  }
  await write(json ? `${text}${count === 0 ? "[" : "\n"}]\n` : text);
}

/** An ISO time to the minute, in UTC. */
export function shortTime(time: string): string {
  return time.slice(0, 16).replace("T", " ");
}

export function reportLines({ issues, warnings }: Pick<Report, "issues" | "warnings">): string[] {
  return [
    ...issues.flatMap(({ message, hint, description }) => [
      `  ${message}`,
      ...(hint ? [`      hint: ${hint}`] : []),
      ...(description ? [`      rule: ${description}`] : []),
    ]),
    ...warnings.map((warning) => `  Warning: ${warning}`),
  ];
}
