// Creating, editing and deleting, which are the same for projects and collections.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { quote } from "../../../contract/wording.ts";
import type { Collection, Metadata, Project } from "../../index.ts";
import { go } from "../state/navigation.ts";
import { type Closable, FormDialog, Opener } from "../ui/dialog.tsx";
import { Field, textIn } from "../ui/form.tsx";
import { MetadataField, metadataIn } from "../ui/metadata.tsx";
import { announce } from "../ui/toast.tsx";

type Kind = "project" | "collection";

interface CreateProps {
  kind: Kind;
  /** Gives the address of what it has made. */
  create(name: string, metadata: Metadata): Promise<string>;
}

export function CreateButton({ kind, create }: CreateProps): VNode {
  const submit = async (form: FormData): Promise<void> =>
    go(await create(textIn(form, "name"), await metadataIn(form)));
  return (
    <Opener label={`New ${kind}`} icon="plus" look="primary">
      {(close) => (
        <FormDialog title={`New ${kind}`} verb="Create" submit={submit} close={close}>
          <Field label="Name">
            <input name="name" required autocomplete="off" placeholder={kind === "project" ? "wind-tunnel" : "runs"} />
          </Field>
          <MetadataField />
        </FormDialog>
      )}
    </Opener>
  );
}

interface ManageProps {
  kind: Kind;
  subject: Project | Collection;
  hrefFor(name: string): string;
  /** Where to go once it is deleted. */
  above: string;
  changed(): void;
}

export function SettingsButton(props: ManageProps): VNode {
  return (
    <Opener label="Settings" look="quiet">
      {(close) => <Settings {...props} close={close} />}
    </Opener>
  );
}

function Settings({ kind, subject, hrefFor, above, changed, close }: ManageProps & Closable): VNode {
  const [deleting, setDeleting] = useState(false);
  const save = async (form: FormData): Promise<void> => {
    const [before, name] = [subject.name, textIn(form, "name")];
    await subject.update({ name: name === before.trim() ? undefined : name, metadata: await metadataIn(form) });
    if (subject.name === before) changed();
    else go(hrefFor(subject.name), { replace: true });
  };
  const remove = async (): Promise<void> => {
    await subject.delete();
    announce(`Moved ${quote(subject.name)} to the trash.`);
    go(above);
  };
  if (deleting) {
    return (
      <FormDialog
        key="delete"
        title={`Delete ${quote(subject.name)}?`}
        verb="Move to the trash"
        danger
        submit={remove}
        close={close}
      >
        <p>The {kind} goes to the trash with all that it holds. An admin can restore it until it is purged.</p>
      </FormDialog>
    );
  }
  const aside = (
    <button type="button" class="quiet aside" onClick={() => setDeleting(true)}>
      Delete the {kind}
    </button>
  );
  return (
    <FormDialog title={`Settings of the ${kind}`} verb="Save" submit={save} aside={aside} close={close}>
      <Field label="Name" hint="After a rename, scripts and bookmarks that use the old name stop working.">
        <input name="name" required autocomplete="off" defaultValue={subject.name} />
      </Field>
      <MetadataField metadata={subject.metadata} />
    </FormDialog>
  );
}
