import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { SluiceError } from "../../../contract/errors.ts";
import type { JsonObject } from "../../../contract/fields/rules.ts";
import { readFilters } from "../../../contract/query/typed.ts";
import { splitSearch } from "../files/search-text.ts";
import { useList } from "../state/loading.ts";
import { go, hrefOf, type Parameters } from "../state/navigation.ts";
import { useSession } from "../state/session.ts";
import { SearchBox } from "../ui/form.tsx";
import { Icon } from "../ui/icon.tsx";
import { Empty } from "../ui/notices.tsx";
import { type Column, ROWS_AT_ONCE, Table } from "../ui/table.tsx";
import type { OpenedRecords } from "./collection.tsx";
import { columnsOf } from "./columns.tsx";
import { RecordDialog, RecordView } from "./form.tsx";

export function RecordTable({ records, info, query, changed }: OpenedRecords): VNode {
  const { mayWrite } = useSession();
  const [chosen, setChosen] = useState<{ record?: JsonObject }>();
  const [q, sort, descending] = [query.get("q") ?? "", query.get("sort") ?? "", query.has("descending")];
  const { words, comparisons } = splitSearch(q);
  const href = (parameters: Parameters): string => hrefOf(["records", records.name], "", parameters);
  const list = useList<JsonObject>(
    (signal) => {
      const paging = { signal, page_size: 2 * ROWS_AT_ONCE };
      if (words && comparisons.length === 0 && info.indexes.search.length > 0) return records.iterSearch(words, paging);
      if (words)
        throw new SluiceError(
          "usage",
          "Write each filter as a field, a sign and a value, such as mass>=10 or name~steel.",
        );
      const filter = q ? readFilters(comparisons, info.collection.fields) : undefined;
      return records.iter({ ...paging, filter, sort: sort ? [{ field: sort, ascending: !descending }] : undefined });
    },
    [records, q, sort, descending],
  );
  const sortable = (column: Column<JsonObject>): Column<JsonObject> => {
    const isSorted = column.title === sort;
    const head = (
      <a href={href({ q, sort: column.title, descending: isSorted && !descending ? 1 : undefined })}>{column.title}</a>
    );
    return words
      ? column
      : { ...column, head, sorted: isSorted ? (descending ? "descending" : "ascending") : undefined };
  };
  const open: Column<JsonObject> = {
    title: "Actions",
    look: "buttons",
    cell: (record) => (
      <button type="button" class="small" onClick={() => setChosen({ record })}>
        {mayWrite ? "Edit" : "View"}
      </button>
    ),
  };
  const empty = q ? (
    <Empty icon="search" title="Nothing matches">
      Check the field's name, or loosen the filter.
    </Empty>
  ) : (
    <Empty icon="table" title="No records yet">
      Add one here, or import many with the command line.
    </Empty>
  );
  const close = (): void => setChosen(undefined);
  const saved = (): void => {
    list.reload();
    changed();
  };
  return (
    <>
      <div class="toolbar">
        <SearchBox
          label="Filter"
          placeholder="Filter: mass>=10 name~steel"
          text={q}
          onSearch={(text) => go(href({ q: text, sort, descending: descending ? 1 : undefined }))}
        />
        {mayWrite && (
          <button type="button" class="primary" onClick={() => setChosen({})}>
            <Icon name="plus" />
            New record
          </button>
        )}
      </div>
      <Table
        label="Records"
        list={list}
        columns={[...columnsOf(info.collection, list.items).map(sortable), open]}
        empty={empty}
      />
      {chosen && mayWrite && (
        <RecordDialog {...{ records, saved, close }} schema={info.collection} record={chosen.record} />
      )}
      {chosen?.record && !mayWrite && <RecordView record={chosen.record} close={close} />}
    </>
  );
}
