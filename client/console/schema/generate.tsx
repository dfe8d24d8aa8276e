import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../state/loading.ts";
import { type Closable, Dialog } from "../ui/dialog.tsx";
import { Check } from "../ui/form.tsx";
import { Failure, Loading } from "../ui/notices.tsx";
import { DropZone } from "../upload/drop-zone.tsx";
import type { Offer } from "../upload/offer.ts";
import { generateFrom } from "./examiner.ts";
import { schemaText } from "./text.ts";

export interface Draft {
  text: string;
  warnings?: string[];
}

export function GenerateDialog({ take, close }: Closable & { take(draft: Draft): void }): VNode {
  const [required, setRequired] = useState(true);
  const [contents, setContents] = useState(false);
  const generate = useAction(async (offer: Offer) => {
    const { warnings, ...schema } = await generateFrom(offer, {
      default_required: required,
      contents,
      schema_name: offer.folder,
    });
    take({ text: schemaText(schema), warnings });
    close();
  });
  return (
    <Dialog title="Generate from a folder" close={close}>
      <Check
        label="Require what every example has"
        hint="Otherwise any item may be absent."
        checked={required}
        onChange={setRequired}
      />
      <Check
        label="Also look into files"
        hint="Adds rules against empty files, and for the fields of JSON files that recur."
        checked={contents}
        onChange={setContents}
      />
      {generate.busy ? (
        <Loading label="Looking for patterns…" />
      ) : (
        <DropZone title="Drop a good example" take={generate.run}>
          It is read in your browser. Nothing is sent.
        </DropZone>
      )}
      <Failure error={generate.error} />
      <div class="actions end">
        <button type="button" onClick={close}>
          Cancel
        </button>
      </div>
    </Dialog>
  );
}
