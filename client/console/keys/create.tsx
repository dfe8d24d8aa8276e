import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { SluiceError } from "../../../contract/errors.ts";
import type { Role } from "../../index.ts";
import { useLoad } from "../state/loading.ts";
import { useSession } from "../state/session.ts";
import { SecretDialog } from "../ui/copy.tsx";
import { type Closable, FormDialog } from "../ui/dialog.tsx";
import { Check, expiryIn, Field, Lifetime, textIn } from "../ui/form.tsx";
import { Pending } from "../ui/notices.tsx";
import { Name } from "../ui/text.tsx";

export function KeyDialog({ made, close }: Closable & { made(): void }): VNode {
  const { sluice } = useSession();
  const [key, setKey] = useState<string>();
  const [narrow, setNarrow] = useState(false);
  const submit = async (form: FormData): Promise<false> => {
    const [projects, records] = [form.getAll("projects") as string[], form.getAll("records") as string[]];
    if (narrow && projects.length + records.length === 0) {
      throw new SluiceError("usage", "This key would reach nothing; tick a project or a record collection.");
    }
    const wanted = { label: textIn(form, "label"), role: form.get("role") as Role, expires_at: expiryIn(form) };
    setKey((await sluice.keys.create({ ...wanted, ...(narrow && { projects, records }) })).key);
    made();
    return false;
  };
  if (key) return <SecretDialog noun="key" secret={key} close={close} />;
  return (
    <FormDialog title="New key" verb="Create the key" submit={submit} close={close}>
      <Field label="Label" hint="It is shown as the author of what the key changes.">
        <input name="label" required maxLength={200} autocomplete="off" placeholder="Who or what it is for" />
      </Field>
      <Field label="Role">
        <select name="role">
          <option value="read">read: list and download</option>
          <option value="write">write: also upload, edit and delete</option>
          <option value="admin">admin: also manage and restore</option>
        </select>
      </Field>
      <Lifetime days={[7, 30, 90, 365, 0]} chosen={0} />
      <Check label="Only some projects and record collections" checked={narrow} onChange={setNarrow} />
      {narrow && <Reach />}
    </FormDialog>
  );
}

function Reach(): VNode {
  const { sluice } = useSession();
  const loaded = useLoad(
    (signal) => Promise.all([sluice.listProjects({ signal }), sluice.listRecordCollections({ signal })]),
    [],
  );
  if (!loaded.value) return <Pending of={loaded} />;
  const [projects, records] = loaded.value;
  return (
    <div class="card choices">
      {projects.map(({ name }) => (
        <Check key={name} name="projects" value={name} label={<Name of={name} />} />
      ))}
      {records.map(({ name }) => (
        <Check key={`/${name}`} name="records" value={name} label={`${name} (records)`} />
      ))}
      {projects.length + records.length === 0 && <p class="muted">There are none yet.</p>}
    </div>
  );
}
