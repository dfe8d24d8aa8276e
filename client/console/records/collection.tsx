import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { SluiceError } from "../../../contract/errors.ts";
import { counted, formatBytes, quote } from "../../../contract/wording.ts";
import type { RecordCollectionInfo, Records } from "../../index.ts";
import { useLoad } from "../state/loading.ts";
import { go, hrefOf } from "../state/navigation.ts";
import { useSession } from "../state/session.ts";
import { FormDialog, Opener } from "../ui/dialog.tsx";
import { Field, textIn } from "../ui/form.tsx";
import { NoPage, Pending } from "../ui/notices.tsx";
import { Heading, Tabs } from "../ui/page.tsx";
import { RecordRules } from "./rules.tsx";
import { RecordTable } from "./table.tsx";
import { RecordTrash } from "./trash.tsx";

/** What each tab of a record collection's page is given. */
export interface OpenedRecords {
  records: Records;
  info: RecordCollectionInfo;
  query: URLSearchParams;
  changed(): void;
}

const TABS = [
  { step: "", label: "Records", View: RecordTable },
  { step: "rules", label: "Rules", View: RecordRules },
  { step: "trash", label: "Trash", View: RecordTrash, forAdmins: true },
];

export function RecordsPage({ name, tab = "", query }: { name: string; tab?: string; query: URLSearchParams }): VNode {
  const { sluice, isAdmin } = useSession();
  const records = useMemo(() => sluice.records(name), [sluice, name]);
  const loaded = useLoad((signal) => records.info({ signal }), [records]);
  const info = loaded.value;
  if (!info) return <Pending of={loaded} />;
  const allowed = TABS.filter(({ forAdmins }) => isAdmin || !forAdmins);
  const View = allowed.find(({ step }) => step === tab)?.View ?? NoPage;
  const drop = async (form: FormData): Promise<void> => {
    if (textIn(form, "name") !== name) throw new SluiceError("usage", `That is not its name; type ${quote(name)}.`);
    await records.drop();
    go("/records");
  };
  return (
    <>
      <Heading
        title={name}
        above={[{ label: "Records", href: "/records" }]}
        about={`${counted(info.record_count, "record")} · ${formatBytes(info.size_bytes)}`}
      >
        {isAdmin && (
          <Opener label="Delete" subject="collection" look="quiet">
            {(close) => (
              <FormDialog
                title={`Delete ${quote(name)} for good?`}
                verb="Delete for good"
                danger
                submit={drop}
                close={close}
              >
                <p>Its records and its trash are erased. This cannot be undone.</p>
                <Field label="Type its name to confirm">
                  <input name="name" required autocomplete="off" />
                </Field>
              </FormDialog>
            )}
          </Opener>
        )}
      </Heading>
      <Tabs
        label="Record collection"
        tabs={allowed.map(({ step, label }) => ({
          label,
          href: hrefOf(["records", name], step && `/${step}`),
          current: step === tab,
        }))}
      />
      <View {...{ records, info, query }} changed={loaded.reload} />
    </>
  );
}
