import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Schema } from "../../../contract/schema/nodes.ts";
import { counted, quote } from "../../../contract/wording.ts";
import { useLoad } from "../state/loading.ts";
import { Notice, Pending } from "../ui/notices.tsx";
import { totalsOf } from "../ui/text.tsx";
import { DropZone } from "../upload/drop-zone.tsx";
import { type Offer, sizeOf } from "../upload/offer.ts";
import { countOf } from "../verdict/branches.ts";
import { VerdictTree } from "../verdict/tree.tsx";
import { Warnings } from "../verdict/warnings.tsx";
import { tryFolder } from "./examiner.ts";

/** Judges a folder on this computer, and again whenever the schema is edited. */
export function Trial({ schema }: { schema: Schema }): VNode {
  const [offer, setOffer] = useState<Offer>();
  return (
    <section class="stack" aria-label="Try a folder">
      <DropZone slim title="Try a folder" take={setOffer}>
        It is judged in your browser, as a first upload would be. Nothing is sent.
      </DropZone>
      {offer && <Outcome offer={offer} schema={schema} />}
    </section>
  );
}

function Outcome({ offer, schema }: { offer: Offer; schema: Schema }): VNode {
  const trial = useLoad(
    async () => ({ report: await tryFolder(offer, schema), scan: await offer.scan }),
    [offer, schema],
  );
  if (!trial.value) return <Pending of={trial} />;
  const { report, scan } = trial.value;
  const subject = offer.folder ? quote(offer.folder) : "What you chose";
  return (
    <>
      <Notice
        tone={report.ok ? "good" : "bad"}
        title={
          report.ok
            ? `${subject} would pass`
            : `${subject} would be refused: ${counted(countOf(report.issues), "problem")}`
        }
      >
        {totalsOf(sizeOf(scan.entries))}
      </Notice>
      <Warnings warnings={report.warnings} ignored={scan.ignored} />
      <VerdictTree issues={report.issues} entries={scan.entries} />
    </>
  );
}
