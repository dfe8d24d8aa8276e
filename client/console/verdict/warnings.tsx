import type { VNode } from "preact";
import { counted, printable } from "../../../contract/wording.ts";
import { Notice } from "../ui/notices.tsx";

/** What is worth knowing and refuses nothing. */
export function Warnings({ warnings, ignored = 0 }: { warnings: string[]; ignored?: number }): VNode {
  return (
    <>
      {warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {printable(warning)}
        </Notice>
      ))}
      {ignored > 0 && <p class="muted">Left out as junk or by .sluiceignore: {counted(ignored, "file")}.</p>}
    </>
  );
}
