import type { VNode } from "preact";
import type { JsonObject } from "../../../contract/fields/rules.ts";
import { useAction, useList } from "../state/loading.ts";
import { Empty, Failure } from "../ui/notices.tsx";
import { type Column, ROWS_AT_ONCE, Table } from "../ui/table.tsx";
import { Time } from "../ui/text.tsx";
import { announce } from "../ui/toast.tsx";
import type { OpenedRecords } from "./collection.tsx";
import { columnsOf } from "./columns.tsx";

export function RecordTrash({ records, info, changed }: OpenedRecords): VNode {
  const list = useList<JsonObject>((signal) => records.iterTrash({ signal, page_size: 2 * ROWS_AT_ONCE }), [records]);
  const restore = useAction(async (id: string) => {
    await records.restore(id);
    announce("Restored the record.");
    list.reload();
    changed();
  });
  const columns: Column<JsonObject>[] = [
    ...columnsOf(info.collection, list.items, ["deleted_at", "purge_at"]),
    { title: "Kept until", cell: ({ purge_at }) => <Time at={`${purge_at}`} dayOnly /> },
    {
      title: "Actions",
      look: "buttons",
      cell: ({ id }) => (
        <button type="button" class="small" onClick={() => restore.run(`${id}`)}>
          Restore
        </button>
      ),
    },
  ];
  const empty = (
    <Empty icon="trash" title="The trash is empty">
      Deleted records wait here until they are purged.
    </Empty>
  );
  return (
    <>
      <Failure error={restore.error} />
      <Table label="Trash" list={list} columns={columns} empty={empty} />
    </>
  );
}
