import type { VNode } from "preact";
import type { TrashedContainer } from "../../index.ts";
import { useList } from "../state/loading.ts";
import { useSession } from "../state/session.ts";
import { Icon } from "../ui/icon.tsx";
import { Empty } from "../ui/notices.tsx";
import { Heading } from "../ui/page.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { Name } from "../ui/text.tsx";
import { RestoreButton, TRASH_COLUMNS } from "./restore.tsx";

export function ContainerTrashPage(): VNode {
  const { sluice, isAdmin } = useSession();
  const entries = useList((signal) => sluice.iterTrash({ signal }), [sluice]);
  const columns: Column<TrashedContainer>[] = [
    {
      title: "Name",
      look: "main",
      cell: ({ kind, address }) => (
        <span class="entry">
          <Icon name={kind === "project" ? "folder" : "stack"} />
          <Name of={address} />
          <span class="badge wide">{kind}</span>
        </span>
      ),
    },
    ...TRASH_COLUMNS,
  ];
  if (isAdmin) {
    columns.push({
      title: "Actions",
      look: "buttons",
      cell: (entry) => (
        <RestoreButton
          entry={entry}
          place={entry.name}
          restore={(options) => sluice.restore(entry, options).then(entries.reload)}
        />
      ),
    });
  }
  const empty = (
    <Empty icon="trash" title="The trash is empty">
      Deleted files are in their collection's own trash.
    </Empty>
  );
  return (
    <>
      <Heading title="Trash" about="Deleted projects and collections, which an admin can restore." />
      <Table label="Trash" list={entries} columns={columns} empty={empty} />
    </>
  );
}
