// Which page an address shows.
import type { VNode } from "preact";
import { CollectionPage } from "./catalog/collection.tsx";
import { ProjectPage } from "./catalog/project.tsx";
import { ProjectsPage } from "./catalog/projects.tsx";
import { ContainerTrashPage } from "./history/container-trash.tsx";
import { KeysPage } from "./keys/keys.tsx";
import { RecordsPage } from "./records/collection.tsx";
import { RecordCollectionsPage } from "./records/collections.tsx";
import type { Place } from "./state/navigation.ts";
import { useSession } from "./state/session.ts";
import { NoPage } from "./ui/notices.tsx";

export function Page({ here: { steps, query } }: { here: Place }): VNode {
  const { isAdmin } = useSession();
  const [section, first, second, tab, ...rest] = steps;
  if (!section) return <ProjectsPage />;
  if (section === "p" && first && second) {
    const view = { tab: tab || "files", path: `/${rest.join("/")}`, query };
    return <CollectionPage key={`${first}/${second}`} project={first} name={second} {...view} />;
  }
  if (section === "p" && first) return <ProjectPage key={first} name={first} />;
  if (section === "records" && first) return <RecordsPage key={first} name={first} tab={second} query={query} />;
  if (section === "records") return <RecordCollectionsPage />;
  if (section === "trash") return <ContainerTrashPage />;
  if (section === "keys" && isAdmin) return <KeysPage />;
  return <NoPage />;
}
