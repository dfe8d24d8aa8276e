import type { VNode } from "preact";
import { NotFoundError } from "../../../contract/errors.ts";
import { isFolder, parentOf } from "../../../contract/paths.ts";
import { readFilters } from "../../../contract/query/typed.ts";
import { quote } from "../../../contract/wording.ts";
import type { Item } from "../../index.ts";
import type { Opened } from "../catalog/opened.ts";
import { useList, useLoad } from "../state/loading.ts";
import { go, numberIn } from "../state/navigation.ts";
import { useSession } from "../state/session.ts";
import { SearchBox } from "../ui/form.tsx";
import { MetadataList } from "../ui/metadata.tsx";
import { Empty, Notice, Pending } from "../ui/notices.tsx";
import { ItemActions } from "./actions.tsx";
import { FileView } from "./file.tsx";
import { Listing } from "./listing.tsx";
import { splitSearch, wildcardFor } from "./search-text.ts";
import { Trail } from "./trail.tsx";

export function CollectionFiles(opened: Opened): VNode {
  const { collection, path, query, href } = opened;
  const asked = numberIn(query, "version");
  const version = asked === collection.version ? undefined : asked;
  const search = query.get("q") ?? "";
  const loaded = useLoad(
    async (signal) => {
      const item = await collection.getItem(path, { version, signal });
      if (item) return item;
      throw new NotFoundError(`There is no ${quote(path)} here. If it was deleted, it may still be in the trash.`);
    },
    [collection.uuid, path, version],
  );
  const item = loaded.value;
  const hrefTo = (to: string): string => href("files", to, { version });
  const deleted = (): void => {
    opened.changed();
    go(hrefTo(parentOf(path)), { replace: true });
  };
  return (
    <>
      {version !== undefined && (
        <Notice
          tone="info"
          actions={
            <a class="button" href={href("files", path)}>
              Go to the newest
            </a>
          }
        >
          This is version {version}, which is frozen.
        </Notice>
      )}
      <div class="toolbar">
        <Trail top={collection.name} path={path} hrefTo={hrefTo} />
        {item && <ItemActions {...{ opened, item, version, deleted }} edited={loaded.reload} />}
      </div>
      {item?.is_folder && (item.has_children || search) && (
        <SearchBox
          label="Search this folder"
          placeholder="Search by name or metadata: *.vtk, reynolds>=1e5"
          text={search}
          onSearch={(q) => go(href("files", path, { version, q }))}
        />
      )}
      {!item && <Pending of={loaded} />}
      {item?.is_folder && <Folder key={item.item_uri} {...{ opened, item, version, search, hrefTo }} />}
      {item && !isFolder(item.item_uri) && <FileView item={item} />}
    </>
  );
}

interface FolderProps {
  opened: Opened;
  item: Item;
  version?: number;
  search: string;
  hrefTo(path: string): string;
}

function Folder({ opened: { collection, href }, item, version, search, hrefTo }: FolderProps): VNode {
  const { mayWrite, isAdmin } = useSession();
  const path = item.item_uri;
  const list = useList(
    (signal) => {
      if (!search) return item.iterItems({ signal });
      const { words, comparisons } = splitSearch(search);
      const filter = comparisons.length > 0 ? readFilters(comparisons) : undefined;
      return collection.iterSearch({ path, version, filter, name: wildcardFor(words), signal });
    },
    [path, version, search],
  );
  const next = mayWrite && version === undefined && (
    <div class="actions">
      {isAdmin && !collection.schema && (
        <a class="button" href={href("schema")}>
          Set a schema
        </a>
      )}
      <a class="button primary" href={href("upload", path)}>
        Upload a folder
      </a>
    </div>
  );
  const empty = search ? (
    <Empty icon="search" title="Nothing matches">
      Letter case matters. Try a part of a name, a wildcard such as *.vtk, or a comparison such as file_size&gt;1e6.
    </Empty>
  ) : (
    <Empty icon="folder" title={path === "/" ? "No files yet" : "This folder is empty"} action={next}>
      {collection.schema
        ? "What is uploaded here is checked against the schema first."
        : "With no schema, this collection accepts anything."}
    </Empty>
  );
  return (
    <>
      <MetadataList metadata={item.metadata} />
      <Listing list={list} folder={path} hrefTo={hrefTo} empty={empty} />
    </>
  );
}
