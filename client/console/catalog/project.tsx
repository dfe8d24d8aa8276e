import type { VNode } from "preact";
import { formatBytes } from "../../../contract/wording.ts";
import type { Collection, Metadata, Project } from "../../index.ts";
import { useList, useLoad } from "../state/loading.ts";
import { hrefOf } from "../state/navigation.ts";
import { useSession } from "../state/session.ts";
import { Icon } from "../ui/icon.tsx";
import { MetadataList } from "../ui/metadata.tsx";
import { Empty, Pending } from "../ui/notices.tsx";
import { Heading } from "../ui/page.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { Name } from "../ui/text.tsx";
import { CreateButton, SettingsButton } from "./dialogs.tsx";

export function ProjectPage({ name }: { name: string }): VNode {
  const { sluice, isAdmin } = useSession();
  const loaded = useLoad((signal) => sluice.getProject(name, { signal }), [sluice, name]);
  const project = loaded.value;
  if (!project) return <Pending of={loaded} />;
  const create = async (wanted: string, metadata: Metadata): Promise<string> =>
    hrefOf(["p", name, (await project.createCollection(wanted, { metadata })).name]);
  return (
    <>
      <Heading title={project.name} above={[{ label: "Projects", href: "/" }]}>
        {isAdmin && (
          <>
            <SettingsButton
              kind="project"
              subject={project}
              hrefFor={(to) => hrefOf(["p", to])}
              above="/"
              changed={loaded.reload}
            />
            <CreateButton kind="collection" create={create} />
          </>
        )}
      </Heading>
      <MetadataList metadata={project.metadata} />
      <Collections project={project} />
    </>
  );
}

function Collections({ project }: { project: Project }): VNode {
  const collections = useList((signal) => project.iterCollections({ signal }), [project.uuid]);
  const columns: Column<Collection>[] = [
    {
      title: "Collection",
      look: "main",
      cell: ({ name }) => (
        <a class="entry" href={hrefOf(["p", project.name, name])}>
          <Icon name="stack" />
          <Name of={name} />
        </a>
      ),
    },
    {
      title: "Schema",
      look: "wide",
      cell: ({ schema, schema_name }) => (schema ? <Name of={schema_name ?? "Yes"} /> : "None"),
    },
    { title: "Version", look: "number wide", cell: ({ version }) => version || "–" },
    { title: "Files", look: "number", cell: ({ file_count }) => file_count.toLocaleString("en-US") },
    { title: "Size", look: "number", cell: ({ size_bytes }) => formatBytes(size_bytes) },
  ];
  const empty = (
    <Empty icon="stack" title="No collections yet">
      A collection is a tree of files, with its own schema and versions. An admin creates it.
    </Empty>
  );
  return <Table label="Collections" list={collections} columns={columns} empty={empty} />;
}
