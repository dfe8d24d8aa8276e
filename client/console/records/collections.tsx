import type { VNode } from "preact";
import { formatBytes } from "../../../contract/wording.ts";
import type { RecordCollectionSummary } from "../../index.ts";
import { eachOf, useList } from "../state/loading.ts";
import { go, hrefOf } from "../state/navigation.ts";
import { useSession } from "../state/session.ts";
import { FormDialog, Opener } from "../ui/dialog.tsx";
import { Field, onSubmit, textIn } from "../ui/form.tsx";
import { Icon } from "../ui/icon.tsx";
import { Empty } from "../ui/notices.tsx";
import { Heading } from "../ui/page.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { RulesField, rulesIn } from "./rules.tsx";

const COLUMNS: Column<RecordCollectionSummary>[] = [
  {
    title: "Collection",
    look: "main",
    cell: ({ name }) => (
      <a class="entry" href={hrefOf(["records", name])}>
        <Icon name="table" />
        {name}
      </a>
    ),
  },
  { title: "Rules", look: "wide", cell: ({ has_schema }) => (has_schema ? "Yes" : "None") },
  { title: "Records", look: "number", cell: ({ record_count }) => record_count.toLocaleString("en-US") },
  { title: "Size", look: "number", cell: ({ size_bytes }) => formatBytes(size_bytes) },
];

export function RecordCollectionsPage(): VNode {
  const { sluice, isAdmin } = useSession();
  const create = async (form: FormData): Promise<void> => {
    const records = await sluice.records(textIn(form, "name")).create({ fields: await rulesIn(form) });
    go(hrefOf(["records", records.name]));
  };
  return (
    <>
      <Heading title="Records" about="Tables of JSON records, with rules for their fields.">
        {isAdmin && (
          <Opener label="New record collection" icon="plus" look="primary">
            {(close) => (
              <FormDialog title="New record collection" verb="Create" submit={create} close={close}>
                <Field label="Name" hint="Letters, digits, _ and -.">
                  <input name="name" required autocomplete="off" placeholder="samples" />
                </Field>
                <RulesField />
              </FormDialog>
            )}
          </Opener>
        )}
      </Heading>
      {isAdmin ? <Collections /> : <ByName />}
    </>
  );
}

function Collections(): VNode {
  const { sluice } = useSession();
  const list = useList((signal) => eachOf(sluice.listRecordCollections({ signal })), [sluice]);
  const empty = (
    <Empty icon="table" title="No record collections yet">
      Create one for samples, results or whatever else fits a table.
    </Empty>
  );
  return <Table label="Record collections" list={list} columns={COLUMNS} empty={empty} />;
}

function ByName(): VNode {
  const form = (
    <form class="actions" onSubmit={onSubmit((data) => go(hrefOf(["records", textIn(data, "name")])))}>
      <input name="name" aria-label="Name" required placeholder="samples" />
      <button type="submit" class="primary">
        Open
      </button>
    </form>
  );
  return (
    <Empty icon="table" title="Open a record collection" action={form}>
      Only admins can list them, so give its name.
    </Empty>
  );
}
