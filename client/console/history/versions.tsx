import type { VNode } from "preact";
import { formatBytes } from "../../../contract/wording.ts";
import type { Difference, VersionInfo } from "../../index.ts";
import type { Opened } from "../catalog/opened.ts";
import { useList } from "../state/loading.ts";
import { go, numberIn } from "../state/navigation.ts";
import { Icon } from "../ui/icon.tsx";
import { Empty } from "../ui/notices.tsx";
import { type Column, ROWS_AT_ONCE, Table } from "../ui/table.tsx";
import { Name, Path, Time, totalsOf } from "../ui/text.tsx";

export function VersionsTab(opened: Opened): VNode {
  const to = numberIn(opened.query, "to");
  if (to === undefined) return <Versions {...opened} />;
  return <Changes {...opened} from={numberIn(opened.query, "from") ?? Math.max(0, to - 1)} to={to} />;
}

function Versions({ collection, href }: Opened): VNode {
  const versions = useList(
    async function* (signal) {
      yield* (await collection.listVersions({ signal })).reverse();
    },
    [collection.uuid],
  );
  const columns: Column<VersionInfo>[] = [
    {
      title: "Version",
      cell: ({ version, frozen }) => (
        <span class="entry">
          <a href={href("files", "/", { version: frozen ? version : undefined })}>Version {version}</a>
          {!frozen && <span class="badge info">current</span>}
        </span>
      ),
    },
    { title: "Message", look: "main", cell: ({ message }) => (message ? <Name of={message} /> : "–") },
    { title: "Contents", look: "wide", cell: totalsOf },
    { title: "By", look: "wide", cell: ({ author }) => <Name of={author} /> },
    { title: "Changed", look: "wide", cell: ({ updated_at }) => <Time at={updated_at} /> },
    {
      title: "Actions",
      look: "buttons",
      cell: ({ version }) => (
        <a
          class="button small"
          aria-label={`Changes in version ${version}`}
          href={href("versions", "", { to: version })}
        >
          Changes
        </a>
      ),
    },
  ];
  const empty = (
    <Empty icon="clock" title="No versions yet">
      The first upload makes version 1. A later one can freeze it and begin the next.
    </Empty>
  );
  return <Table label="Versions" list={versions} columns={columns} empty={empty} />;
}

const TONES = { added: "good", changed: "warn", removed: "bad" };

function sizesOf({ is_folder, before, after }: Difference): string {
  if (before && before.sha256 === after?.sha256) return "metadata";
  return is_folder ? "" : [before, after].flatMap((side) => (side ? formatBytes(side.file_size) : [])).join(" → ");
}

function Changes({ collection, href, from, to }: Opened & { from: number; to: number }): VNode {
  const changes = useList(
    (signal) => collection.iterDiff(from, to, { signal, page_size: 2 * ROWS_AT_ONCE }),
    [collection.uuid, from, to],
  );
  const choice = (label: string, end: "from" | "to", least: number): VNode => (
    <label class="actions">
      {label}
      <select
        value={{ from, to }[end]}
        onChange={(event) =>
          go(href("versions", "", { from, to, [end]: event.currentTarget.value }), { replace: true })
        }
      >
        {Array.from({ length: collection.version + 1 - least }, (_, at) => collection.version - at).map((version) => (
          <option key={version} value={version}>
            {version === 0 ? "Nothing" : `Version ${version}`}
          </option>
        ))}
      </select>
    </label>
  );
  const columns: Column<Difference>[] = [
    { title: "Change", cell: ({ change }) => <span class={`badge ${TONES[change]}`}>{change}</span> },
    {
      title: "Item",
      look: "main",
      cell: ({ item_uri, is_folder, after }) => (
        <a class="entry" href={href("files", item_uri, { version: after ? to : from })}>
          <Icon name={is_folder ? "folder" : "file"} />
          <Path of={item_uri} />
        </a>
      ),
    },
    { title: "Size", look: "number wide", cell: sizesOf },
  ];
  return (
    <>
      <div class="toolbar">
        <div class="actions">
          {choice("From", "from", 0)}
          {choice("to", "to", 1)}
        </div>
        <a class="button quiet" href={href("versions")}>
          All versions
        </a>
      </div>
      <Table
        label="Changes"
        list={changes}
        columns={columns}
        empty={
          <Empty icon="good" title="No differences">
            The two hold the same files.
          </Empty>
        }
      />
    </>
  );
}
