import type { VNode } from "preact";
import type { Metadata, Project } from "../../index.ts";
import { useList } from "../state/loading.ts";
import { hrefOf } from "../state/navigation.ts";
import { useSession } from "../state/session.ts";
import { Icon } from "../ui/icon.tsx";
import { Empty } from "../ui/notices.tsx";
import { Heading } from "../ui/page.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { Name, Time } from "../ui/text.tsx";
import { CreateButton } from "./dialogs.tsx";

const COLUMNS: Column<Project>[] = [
  {
    title: "Name",
    look: "main",
    cell: ({ name }) => (
      <a class="entry" href={hrefOf(["p", name])}>
        <Icon name="folder" />
        <Name of={name} />
      </a>
    ),
  },
  { title: "Created", look: "wide", cell: ({ created_at }) => <Time at={created_at} /> },
];

export function ProjectsPage(): VNode {
  const { sluice, isAdmin } = useSession();
  const projects = useList((signal) => sluice.iterProjects({ signal }), [sluice]);
  const create = async (name: string, metadata: Metadata): Promise<string> =>
    hrefOf(["p", (await sluice.createProject(name, { metadata })).name]);
  const empty = (
    <Empty icon="folder" title="No projects yet">
      {isAdmin
        ? "Create a project, then a collection in it, and drop a folder there."
        : "Ask an admin to create one, or for a key that reaches one."}
    </Empty>
  );
  return (
    <>
      <Heading title="Projects" about="A project groups collections of files.">
        {isAdmin && <CreateButton kind="project" create={create} />}
      </Heading>
      <Table label="Projects" list={projects} columns={COLUMNS} empty={empty} />
    </>
  );
}
