import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { RestoreOptions, TrashedItem } from "../../index.ts";
import type { Opened } from "../catalog/opened.ts";
import { useList } from "../state/loading.ts";
import { useSession } from "../state/session.ts";
import { Check } from "../ui/form.tsx";
import { Icon } from "../ui/icon.tsx";
import { Empty } from "../ui/notices.tsx";
import { type Column, ROWS_AT_ONCE, Table } from "../ui/table.tsx";
import { Path } from "../ui/text.tsx";
import { RestoreButton, TRASH_COLUMNS } from "./restore.tsx";

export function TrashTab({ collection, changed }: Opened): VNode {
  const { isAdmin } = useSession();
  const [recursive, setRecursive] = useState(false);
  const entries = useList(
    (signal) => collection.iterTrash("/", { recursive, signal, page_size: 2 * ROWS_AT_ONCE }),
    [collection.uuid, recursive],
  );
  const restore = async (entry: TrashedItem, options: RestoreOptions): Promise<void> => {
    await collection.restore(entry, options);
    entries.reload();
    changed();
  };
  const columns: Column<TrashedItem>[] = [
    {
      title: "Item",
      look: "main",
      cell: ({ item_uri, is_folder, reason }) => (
        <span class="entry">
          <Icon name={is_folder ? "folder" : "file"} />
          <Path of={item_uri} />
          {reason !== "deleted" && <span class="badge">{reason}</span>}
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
        <RestoreButton entry={entry} place={entry.item_uri} restore={(options) => restore(entry, options)} />
      ),
    });
  }
  const empty = (
    <Empty icon="trash" title="The trash is empty">
      What is deleted, overwritten or replaced waits here until it is purged.
    </Empty>
  );
  return (
    <>
      {(recursive || entries.items.length > 0) && (
        <div class="toolbar">
          <p class="muted">Newest first.{!isAdmin && " An admin can restore these."}</p>
          <Check label="Show what deleted folders hold" checked={recursive} onChange={setRecursive} />
        </div>
      )}
      <Table label="Trash" list={entries} columns={columns} empty={empty} />
    </>
  );
}
