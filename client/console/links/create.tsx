import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Collection, LinkKind } from "../../index.ts";
import { SecretDialog } from "../ui/copy.tsx";
import { type Closable, FormDialog } from "../ui/dialog.tsx";
import { expiryIn, Field, Lifetime, textIn } from "../ui/form.tsx";

const DEFAULT_DAYS = 7;

const WORDS = {
  upload: {
    noun: "upload link",
    about:
      "Its holder needs no key, and can add files to one folder, through the gate. They can read and overwrite nothing.",
    path: "Folder",
    hint: "It need not exist yet.",
  },
  share: {
    noun: "share link",
    about: "Its holder needs no key, and can read one file or folder as it is now. Later changes do not show.",
    path: "File or folder",
    hint: undefined,
  },
};

interface LinkDialogProps extends Closable {
  collection: Collection;
  kind: LinkKind;
  path: string;
  version?: number;
  made?(): void;
}

export function LinkDialog({ collection, kind, path, version, made, close }: LinkDialogProps): VNode {
  const [url, setUrl] = useState<string>();
  const words = WORDS[kind];
  const submit = async (form: FormData): Promise<false> => {
    const wanted = {
      kind,
      version,
      path: `${form.get("path")}`,
      label: textIn(form, "label"),
      // Unlike a time that is asked for, the default is cut to the life of the key.
      expires_at: Number(form.get("days")) === DEFAULT_DAYS ? undefined : expiryIn(form),
    };
    setUrl((await collection.createLink(wanted)).url);
    made?.();
    return false;
  };
  if (url) return <SecretDialog noun={words.noun} secret={url} close={close} />;
  return (
    <FormDialog title={`New ${words.noun}`} verb="Create the link" submit={submit} close={close}>
      <p class="muted">{words.about}</p>
      <Field label={words.path} hint={words.hint}>
        <input name="path" required autocomplete="off" defaultValue={path} />
      </Field>
      <Field label="Label" hint="The holder sees it too.">
        <input name="label" maxLength={200} autocomplete="off" placeholder="Who or what it is for" />
      </Field>
      <Lifetime days={kind === "share" && version === undefined ? [1, 7, 30] : [1, 7, 30, 90]} chosen={DEFAULT_DAYS} />
    </FormDialog>
  );
}
