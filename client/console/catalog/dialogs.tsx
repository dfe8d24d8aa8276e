// Creating, editing and deleting, which are the same for projects and collections.
import type { VNode } from "preact";
import { quote } from "../../../contract/wording.ts";
import type { Collection, Metadata, Project } from "../../index.ts";
import { go } from "../state/navigation.ts";
import { FormDialog, Opener } from "../ui/dialog.tsx";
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

export function ManageButtons({ kind, subject, hrefFor, above, changed }: ManageProps): VNode {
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
  return (
    <>
      <Opener label="Edit" subject={kind} look="quiet">
        {(close) => (
          <FormDialog title={`Edit the ${kind}`} verb="Save" submit={save} close={close}>
            <Field label="Name" hint="Scripts and bookmarks that use the old name stop working.">
              <input name="name" required autocomplete="off" defaultValue={subject.name} />
            </Field>
            <MetadataField metadata={subject.metadata} />
          </FormDialog>
        )}
      </Opener>
      <Opener label="Delete" subject={kind} look="quiet">
        {(close) => (
          <FormDialog
            title={`Delete ${quote(subject.name)}?`}
            verb="Move to the trash"
            danger
            submit={remove}
            close={close}
          >
            <p>The {kind} goes to the trash with all that it holds. An admin can restore it until it is purged.</p>
          </FormDialog>
        )}
      </Opener>
    </>
  );
}
