import type { VNode } from "preact";
import { counted, formatBytes, printable } from "../../../contract/wording.ts";

/** A user's text, with its spaces kept and its writing direction held in. */
export function Name({ of }: { of: string }): VNode {
  return <bdi class="name">{printable(of)}</bdi>;
}

/** A path that breaks after its slashes where it must. */
export function Path({ of }: { of: string }): VNode {
  return (
    <bdi class="name">
      {printable(of)
        .split(/(?<=.\/)/)
        .flatMap((step, at) => [step, <wbr key={at} />])}
    </bdi>
  );
}

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });

export function Time({ at, dayOnly }: { at: string; dayOnly?: boolean }): VNode {
  return (
    <time dateTime={at} title={at}>
      {(dayOnly ? DAY : TIME).format(new Date(at))}
    </time>
  );
}

export function totalsOf({ file_count, size_bytes }: { file_count: number; size_bytes: number }): string {
  return `${counted(file_count, "file")} · ${formatBytes(size_bytes)}`;
}

export function textOf(value: unknown): string {
  return typeof value === "string" ? value : (JSON.stringify(value) ?? "");
}
