import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { hasCode } from "../../../contract/errors.ts";
import { quote } from "../../../contract/wording.ts";
import type { RestoreOptions, TrashedContainer, TrashedItem } from "../../index.ts";
import { type Closable, FormDialog, Opener } from "../ui/dialog.tsx";
import { Check, Field } from "../ui/form.tsx";
import { Notice } from "../ui/notices.tsx";
import type { Column } from "../ui/table.tsx";
import { Name, Time, totalsOf } from "../ui/text.tsx";
import { announce } from "../ui/toast.tsx";

/** What both kinds of trash show of an entry. */
export const TRASH_COLUMNS: Column<TrashedItem | TrashedContainer>[] = [
  { title: "Contents", look: "wide", cell: totalsOf },
  { title: "By", look: "wide", cell: ({ author }) => <Name of={author} /> },
  { title: "When", look: "wide", cell: ({ deleted_at }) => <Time at={deleted_at} /> },
  { title: "Kept until", look: "wide", cell: ({ purge_at }) => <Time at={purge_at} dayOnly /> },
];

interface RestoreProps {
  entry: TrashedItem | TrashedContainer;
  /** The path or name that it had. */
  place: string;
  restore(options: RestoreOptions): Promise<unknown>;
}

export function RestoreButton(props: RestoreProps): VNode {
  return (
    <Opener label="Restore" subject={props.place} look="small">
      {(close) => <RestoreDialog {...props} close={close} />}
    </Opener>
  );
}

function RestoreDialog({ entry, place, restore, close }: RestoreProps & Closable): VNode {
  const [taken, setTaken] = useState(false);
  const submit = async (form: FormData): Promise<boolean> => {
    const to = `${form.get("to")}`;
    try {
      await restore({ to: to === place ? undefined : to, overwrite: form.has("overwrite") });
    } catch (error) {
      if (!hasCode(error, "conflict") || form.has("overwrite")) throw error;
      setTaken(true);
      return false;
    }
    announce(`Restored ${quote(to)}.`);
    return true;
  };
  return (
    <FormDialog title="Restore from the trash" verb="Restore" submit={submit} close={close}>
      <p class="muted">
        {totalsOf(entry)}, in the trash since <Time at={entry.deleted_at} />.
      </p>
      <Field label="Restore as">
        <input name="to" required autocomplete="off" defaultValue={place} />
      </Field>
      {taken && (
        <>
          <Notice tone="warn" title="Something else is there now">
            Nothing was changed. Give another name, or overwrite it.
          </Notice>
          <Check name="overwrite" label="Overwrite" hint="What is in the way goes to the trash." />
        </>
      )}
    </FormDialog>
  );
}
