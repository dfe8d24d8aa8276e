import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { SluiceError } from "../../../contract/errors.ts";
import type { Schema } from "../../../contract/schema/nodes.ts";
import { useAction } from "../state/loading.ts";
import { unsaved } from "../state/navigation.ts";
import { Failure } from "../ui/notices.tsx";
import { Warnings } from "../verdict/warnings.tsx";
import { Editor } from "./editor.tsx";
import type { Reading } from "./examination.ts";
import { readDraft } from "./examiner.ts";
import type { Draft } from "./generate.tsx";
import { Rules } from "./rules.tsx";
import { Trial } from "./trial.tsx";

const TYPING_PAUSE = 250;

interface DraftingProps {
  draft: Draft;
  /** The text of the stored schema. */
  saved: string;
  save(schema: Schema): Promise<void>;
  discard(): void;
}

/** The editor, beside the rules as they last made sense. */
export function Drafting({ draft, saved, save, discard }: DraftingProps): VNode {
  const [text, setText] = useState(draft.text);
  const [schema, setSchema] = useState<Schema>();
  const [fault, setFault] = useState<{ problem: string; line?: number }>();
  useEffect(() => {
    let current = true;
    const show = (reading: Reading): void => {
      if (!current) return;
      setFault("problem" in reading ? reading : undefined);
      if ("schema" in reading) setSchema(reading.schema);
    };
    const read = (): unknown => readDraft(text).then(show, ({ message }: Error) => show({ problem: message }));
    const timer = setTimeout(read, text === draft.text ? 0 : TYPING_PAUSE);
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [text]);
  useLayoutEffect(() => {
    unsaved.edits = text !== saved;
    return () => {
      unsaved.edits = false;
    };
  }, [text, saved]);
  const saving = useAction(async () => {
    const reading = await readDraft(text);
    if ("problem" in reading) throw new SluiceError("invalid_schema", `Not saved. ${reading.problem}`);
    await save(reading.schema);
  });
  return (
    <>
      <div class="toolbar">
        <p class="muted">A draft. Saving checks the stored files against it.</p>
        <div class="actions">
          <button type="button" onClick={discard}>
            Discard
          </button>
          <button type="button" class="primary" aria-busy={saving.busy} onClick={() => saving.run()}>
            Save the schema
          </button>
        </div>
      </div>
      <Failure error={saving.error} />
      <Warnings warnings={draft.warnings ?? []} />
      <div class="split even">
        <Editor text={text} {...fault} onInput={setText} />
        {schema && (
          <div class={fault ? "stale" : ""}>
            <Rules nodes={schema.nodes} />
          </div>
        )}
      </div>
      {schema && <Trial schema={schema} />}
    </>
  );
}
