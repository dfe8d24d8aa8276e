// A folder's entries. Only the rows near the screen exist, so its length costs nothing.
import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { counted, formatBytes, shorten } from "../../../contract/wording.ts";
import type { Item } from "../../index.ts";
import type { LazyList } from "../state/loading.ts";
import { Icon } from "../ui/icon.tsx";
import { Failure, Pending } from "../ui/notices.tsx";
import { Name, Time, textOf } from "../ui/text.tsx";

const ROW_HEIGHT = 42;
const SPARE_ROWS = 15;
const FIRST_ROWS = 500;

interface ListingProps {
  list: LazyList<Item>;
  /** Rows are named by their path below this folder. */
  folder: string;
  hrefTo(path: string): string;
  empty: VNode;
}

export function Listing({ list, folder, hrefTo, empty }: ListingProps): VNode {
  const body = useRef<HTMLUListElement>(null);
  const [first, setFirst] = useState(0);
  const [last, setLast] = useState(0);
  const { length } = list.items;
  const measure = (): void => {
    const above = -(body.current?.getBoundingClientRect().top ?? 0);
    setFirst(Math.max(0, Math.floor(above / ROW_HEIGHT) - SPARE_ROWS));
    setLast(Math.max(0, Math.ceil((above + innerHeight) / ROW_HEIGHT)) + SPARE_ROWS);
  };
  useLayoutEffect(measure, [list, length]);
  useEffect(() => {
    const leaving = new AbortController();
    for (const name of ["scroll", "resize"]) addEventListener(name, measure, { passive: true, signal: leaving.signal });
    return () => leaving.abort();
  }, []);
  // Reading twice as far as the user has come reaches the end of any folder in a few jumps.
  useEffect(() => list.want(Math.max(FIRST_ROWS, 2 * last)), [list, last]);
  if (length === 0) return list.done ? empty : <Pending of={list} />;
  return (
    <>
      <div class="card listing">
        <div class="row head" aria-hidden="true">
          <span>Name</span>
          <span class="wide number">{list.items.slice(first, last).some((item) => item.is_folder) && "Contents"}</span>
          <span class="number">Size</span>
          <span class="wide number">Changed</span>
        </div>
        <ul
          ref={body}
          aria-label="Items"
          aria-busy={list.busy}
          style={{ height: `${length * ROW_HEIGHT}px`, paddingTop: `${Math.min(first, length) * ROW_HEIGHT}px` }}
          onKeyDown={moveFocus}
        >
          {list.items.slice(first, last).map((item, at) => (
            <li
              key={item.item_uri}
              aria-posinset={first + at + 1}
              aria-setsize={list.done ? length : -1}
              style={{ height: `${ROW_HEIGHT}px` }}
            >
              <Row item={item} name={item.item_uri.slice(folder.length)} href={hrefTo(item.item_uri)} />
            </li>
          ))}
        </ul>
        <p class="foot muted">
          {counted(length, "item")}
          {list.done ? "" : " so far"}
        </p>
      </div>
      <Failure error={list.error} retry={list.reload} />
    </>
  );
}

function Row({ item, name, href }: { item: Item; name: string; href: string }): VNode {
  const pairs = Object.entries(item.metadata).slice(0, 4);
  const facts = pairs.map(([field, value]) => shorten(`${field}: ${textOf(value)}`, 40)).join(" · ");
  return (
    <a class="row" href={href} title={name}>
      <span class="entry">
        <Icon name={item.is_folder ? "folder" : "file"} />
        <Name of={name} />
        {facts && (
          <small class="wide muted">
            <Name of={facts} />
          </small>
        )}
      </span>
      <span class="wide number muted">{item.is_folder && counted(item.file_count, "file")}</span>
      <span class="number muted">{formatBytes(item.is_folder ? item.size_bytes : item.file_size)}</span>
      <span class="wide number muted">
        <Time at={item.updated_at} />
      </span>
    </a>
  );
}

function moveFocus(event: KeyboardEvent): void {
  const row = (event.target as HTMLElement).closest("li");
  if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
  const next = (event.key === "ArrowDown" ? row?.nextElementSibling : row?.previousElementSibling)?.querySelector("a");
  if (!next) return;
  event.preventDefault();
  next.focus({ preventScroll: true });
  next.scrollIntoView({ block: "nearest" });
}
