import type { VNode } from "preact";
import type { FieldRules } from "../../index.ts";
import { Fields } from "../schema/rules.tsx";
import { tidyJson } from "../schema/text.ts";
import { useSession } from "../state/session.ts";
import { FormDialog, Opener } from "../ui/dialog.tsx";
import { Field, textIn } from "../ui/form.tsx";
import { readJsonObject } from "../ui/json.ts";
import { Empty } from "../ui/notices.tsx";
import type { OpenedRecords } from "./collection.tsx";

const EXAMPLE = tidyJson({ name: { type: "string", required: true }, mass: { type: "number", min: 0, max: 500 } });

export function RulesField({ rules = {} }: { rules?: FieldRules }): VNode {
  const text = Object.keys(rules).length > 0 ? tidyJson(rules) : "";
  return (
    <Field
      label="Rules"
      hint="A JSON object with a rule for each field. Fields that it does not name are stored as they come."
    >
      <textarea name="rules" class="code" rows={10} spellcheck={false} placeholder={EXAMPLE} defaultValue={text} />
    </Field>
  );
}

export async function rulesIn(form: FormData): Promise<FieldRules> {
  return (await readJsonObject(textIn(form, "rules"), "The set of rules")) as FieldRules;
}

export function RecordRules({ records, info, changed }: OpenedRecords): VNode {
  const { isAdmin } = useSession();
  const { fields } = info.collection;
  const save = async (form: FormData): Promise<void> => {
    await records.setSchema({ fields: await rulesIn(form) });
    changed();
  };
  return (
    <>
      <div class="toolbar">
        <p class="muted">Rules govern later writes. Stored records are not checked again.</p>
        {isAdmin && (
          <Opener label="Edit the rules" look="primary">
            {(close) => (
              <FormDialog title="Edit the rules" verb="Save" submit={save} close={close}>
                <RulesField rules={fields} />
              </FormDialog>
            )}
          </Opener>
        )}
      </div>
      {Object.keys(fields).length > 0 ? (
        <section class="card tree" aria-label="Rules">
          <Fields rules={fields} />
        </section>
      ) : (
        <Empty icon="table" title="No rules">
          This collection takes any record.
        </Empty>
      )}
    </>
  );
}
