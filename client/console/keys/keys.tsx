import type { VNode } from "preact";
import type { KeyInfo } from "../../index.ts";
import { eachOf, useList } from "../state/loading.ts";
import { useSession } from "../state/session.ts";
import { Opener } from "../ui/dialog.tsx";
import { Icon } from "../ui/icon.tsx";
import { Empty } from "../ui/notices.tsx";
import { Heading } from "../ui/page.tsx";
import { Expiry, RevokeButton } from "../ui/revoke.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { Name } from "../ui/text.tsx";
import { KeyDialog } from "./create.tsx";

function reachOf({ projects, records }: KeyInfo): string {
  if (!projects && !records) return "Everything";
  return [...(projects ?? []), ...(records ?? []).map((name) => `${name} (records)`)].join(", ") || "Nothing";
}

export function KeysPage(): VNode {
  const { sluice } = useSession();
  const keys = useList((signal) => eachOf(sluice.keys.list({ signal })), [sluice]);
  const columns: Column<KeyInfo>[] = [
    {
      title: "Label",
      look: "main",
      cell: ({ label }) => (
        <span class="entry">
          <Icon name="key" />
          <Name of={label} />
        </span>
      ),
    },
    { title: "Role", cell: ({ role }) => <span class="badge">{role}</span> },
    { title: "Reaches", look: "wide", cell: (key) => <Name of={reachOf(key)} /> },
    { title: "Expires", look: "wide", cell: ({ expires_at }) => <Expiry at={expires_at} /> },
    {
      title: "Actions",
      look: "buttons",
      cell: ({ id, label }) => (
        <RevokeButton noun="key" name={label} revoke={() => sluice.keys.revoke(id).then(keys.reload)} />
      ),
    },
  ];
  const empty = (
    <Empty icon="key" title="No keys yet">
      Make one for each person and script, with the least role that it needs.
    </Empty>
  );
  return (
    <>
      <Heading title="Keys" about="A key signs in here, on the command line and in scripts.">
        <Opener label="New key" icon="plus" look="primary">
          {(close) => <KeyDialog made={keys.reload} close={close} />}
        </Opener>
      </Heading>
      <Table label="Keys" list={keys} columns={columns} empty={empty} />
    </>
  );
}
