import type { ComponentChildren, VNode } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import type { LazyList } from "../state/loading.ts";
import { useRedraw } from "../state/store.ts";
import { Failure, Pending } from "./notices.tsx";

export interface Column<T> {
  title: string;
  /** Stands in the head in place of the title. */
  head?: ComponentChildren;
  sorted?: "ascending" | "descending";
  /** Classes: "main" takes the spare width, "number" and "buttons" stand right, "wide" goes below on a phone. */
  look?: string;
  cell(row: T): ComponentChildren;
}

interface TableProps<T> {
  label: string;
  list: LazyList<T>;
  columns: Column<T>[];
  empty: VNode;
}

export const ROWS_AT_ONCE = 100;

export function Table<T>({ label, list, columns, empty }: TableProps<T>): VNode {
  const redraw = useRedraw();
  const shown = useMemo(() => ({ rows: ROWS_AT_ONCE }), [list]);
  // One row more tells whether the list goes on.
  useEffect(() => list.want(shown.rows + 1), [list, shown.rows]);
  if (list.items.length === 0) return list.done ? empty : <Pending of={list} />;
  const showMore = (): void => {
    shown.rows += ROWS_AT_ONCE;
    redraw();
  };
  return (
    <>
      <div class="card scrolls">
        <table aria-label={label}>
          <thead>
            <tr>
              {columns.map(({ title, head, sorted, look }, at) => (
                <th key={at} scope="col" class={look} aria-sort={sorted}>
                  {head ?? (look === "buttons" ? <span class="unseen">{title}</span> : title)}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {list.items.slice(0, shown.rows).map((row, index) => (
              <tr key={index}>
                {columns.map(({ title, look, cell }, at) => (
                  <td key={at} class={look} data-title={title}>
                    {cell(row)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <Failure error={list.error} retry={list.reload} />
      {(list.items.length > shown.rows || (list.busy && shown.rows > ROWS_AT_ONCE)) && (
        <button type="button" class="more" aria-busy={list.busy} onClick={showMore}>
          Show more
        </button>
      )}
    </>
  );
}
