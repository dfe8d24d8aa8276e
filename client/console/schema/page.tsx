import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Schema } from "../../../contract/schema/nodes.ts";
import type { Opened } from "../catalog/opened.ts";
import { useSession } from "../state/session.ts";
import { FormDialog, Opener } from "../ui/dialog.tsx";
import { Empty } from "../ui/notices.tsx";
import { Name } from "../ui/text.tsx";
import { announce } from "../ui/toast.tsx";
import { Drafting } from "./drafting.tsx";
import { type Draft, GenerateDialog } from "./generate.tsx";
import { Rules } from "./rules.tsx";
import { schemaText } from "./text.ts";
import { Trial } from "./trial.tsx";

const FIRST_DRAFT = String.raw`[
  { "name": "README.md", "min_occurrence": 1 },
  { "pattern": "run_\\d+/", "children": [{ "pattern": ".*\\.csv" }] }
]
`;

export function SchemaTab({ collection, changed }: Opened): VNode {
  const { isAdmin } = useSession();
  const [draft, setDraft] = useState<Draft>();
  const { schema: nodes, schema_name } = collection;
  const schema = useMemo(() => nodes && { schema_name, nodes }, [nodes, schema_name]);
  const text = useMemo(() => (schema ? schemaText(schema) : FIRST_DRAFT), [schema]);
  const save = async (next: Schema | null): Promise<void> => {
    await collection.setSchema(next);
    announce(next ? "Saved the schema." : "Removed the schema.");
    setDraft(undefined);
    changed();
  };
  if (draft) return <Drafting draft={draft} saved={text} save={save} discard={() => setDraft(undefined)} />;
  const generate = (
    <Opener label="Generate from a folder" look={schema ? "" : "primary"}>
      {(close) => <GenerateDialog take={setDraft} close={close} />}
    </Opener>
  );
  const edit = (
    <button type="button" class={schema ? "primary" : ""} onClick={() => setDraft({ text })}>
      {schema ? "Edit the schema" : "Write one"}
    </button>
  );
  if (!schema) {
    return (
      <Empty
        icon="stack"
        title="No schema"
        action={
          isAdmin && (
            <div class="actions">
              {generate}
              {edit}
            </div>
          )
        }
      >
        This collection accepts anything. A schema says what a valid folder looks like, and the gate refuses the rest.
      </Empty>
    );
  }
  return (
    <>
      <div class="toolbar">
        <div>
          <h2>
            <Name of={schema_name ?? "Rules"} />
          </h2>
          <p class="muted">Counts are per folder. Whatever no rule matches is refused.</p>
        </div>
        {isAdmin && (
          <div class="actions">
            <Opener label="Remove" subject="the schema" look="quiet">
              {(close) => (
                <FormDialog title="Remove the schema?" verb="Remove" danger submit={() => save(null)} close={close}>
                  <p>The collection will accept anything. Its files stay as they are.</p>
                </FormDialog>
              )}
            </Opener>
            {generate}
            {edit}
          </div>
        )}
      </div>
      <Rules nodes={schema.nodes} />
      <Trial schema={schema} />
    </>
  );
}
