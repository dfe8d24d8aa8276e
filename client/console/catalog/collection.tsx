import type { VNode } from "preact";
import type { Collection } from "../../index.ts";
import { CollectionFiles } from "../files/collection-files.tsx";
import { TrashTab } from "../history/trash.tsx";
import { VersionsTab } from "../history/versions.tsx";
import { LinksTab } from "../links/links.tsx";
import { SchemaTab } from "../schema/page.tsx";
import { useLoad } from "../state/loading.ts";
import { hrefOf } from "../state/navigation.ts";
import { useSession } from "../state/session.ts";
import { MetadataList } from "../ui/metadata.tsx";
import { NoPage, Pending } from "../ui/notices.tsx";
import { Heading, Tabs } from "../ui/page.tsx";
import { totalsOf } from "../ui/text.tsx";
import { UploadTab } from "../upload/tab.tsx";
import { SettingsButton } from "./dialogs.tsx";
import type { Opened } from "./opened.ts";

const TABS = [
  { step: "files", label: "Files", View: CollectionFiles },
  { step: "upload", label: "Upload", View: UploadTab, writes: true },
  { step: "schema", label: "Schema", View: SchemaTab },
  { step: "versions", label: "Versions", View: VersionsTab },
  { step: "trash", label: "Trash", View: TrashTab },
  { step: "links", label: "Links", View: LinksTab, writes: true },
];

interface CollectionProps extends Pick<Opened, "project" | "path" | "query"> {
  name: string;
  tab: string;
}

export function CollectionPage({ project, name, tab, path, query }: CollectionProps): VNode {
  const { sluice, mayWrite, isAdmin } = useSession();
  const loaded = useLoad((signal) => sluice.get(`${project}/${name}`, { signal }) as Promise<Collection>, [sluice]);
  const collection = loaded.value;
  if (!collection) return <Pending of={loaded} />;
  const href: Opened["href"] = (step, ...rest) => hrefOf(["p", project, name, step], ...rest);
  const allowed = TABS.filter(({ writes }) => mayWrite || !writes);
  const View = allowed.find(({ step }) => step === tab)?.View ?? NoPage;
  const above = { label: project, href: hrefOf(["p", project]) };
  const about =
    collection.version > 0 ? `Version ${collection.version} · ${totalsOf(collection)}` : "Nothing uploaded yet";
  return (
    <>
      <Heading title={collection.name} above={[{ label: "Projects", href: "/" }, above]} about={about}>
        {isAdmin && (
          <SettingsButton
            kind="collection"
            subject={collection}
            hrefFor={(to) => hrefOf(["p", project, to])}
            above={above.href}
            changed={loaded.reload}
          />
        )}
      </Heading>
      <MetadataList metadata={collection.metadata} />
      <Tabs
        label="Collection"
        tabs={allowed.map(({ step, label }) => ({
          label,
          href: href(step, step === "files" || step === "upload" ? "/" : ""),
          current: step === tab,
        }))}
      />
      <View {...{ collection, project, path, query, href }} changed={loaded.reload} />
    </>
  );
}
