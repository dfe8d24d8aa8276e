import type { VNode } from "preact";
import type { LinkInfo } from "../../index.ts";
import type { Opened } from "../catalog/opened.ts";
import { eachOf, useList } from "../state/loading.ts";
import { Opener } from "../ui/dialog.tsx";
import { Icon } from "../ui/icon.tsx";
import { Empty } from "../ui/notices.tsx";
import { Expiry, RevokeButton } from "../ui/revoke.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { Name, Path } from "../ui/text.tsx";
import { LinkDialog } from "./create.tsx";

export function LinksTab({ collection }: Opened): VNode {
  const links = useList((signal) => eachOf(collection.listLinks({ signal })), [collection.uuid]);
  const columns: Column<LinkInfo>[] = [
    {
      title: "Kind",
      cell: ({ kind }) => (
        <span class="entry">
          <Icon name={kind === "upload" ? "upload" : "link"} />
          {kind === "upload" ? "Upload" : "Share"}
        </span>
      ),
    },
    { title: "Path", look: "main", cell: ({ path }) => <Path of={path} /> },
    { title: "Label", look: "wide", cell: ({ label }) => <Name of={label || "–"} /> },
    { title: "Expires", look: "wide", cell: ({ expires_at }) => <Expiry at={expires_at} /> },
    {
      title: "Actions",
      look: "buttons",
      cell: ({ id, label, path }) => (
        <RevokeButton noun="link" name={label || path} revoke={() => collection.revokeLink(id).then(links.reload)} />
      ),
    },
  ];
  const empty = (
    <Empty icon="link" title="No links">
      An upload link lets a partner add data. A share link lets one read it.
    </Empty>
  );
  return (
    <>
      <div class="toolbar">
        <p class="muted">For people who have no key.</p>
        <div class="actions">
          {(["upload", "share"] as const).map((kind) => (
            <Opener key={kind} label={`New ${kind} link`} icon="plus">
              {(close) => <LinkDialog {...{ collection, kind, close }} path="/" made={links.reload} />}
            </Opener>
          ))}
        </div>
      </div>
      <Table label="Links" list={links} columns={columns} empty={empty} />
    </>
  );
}
