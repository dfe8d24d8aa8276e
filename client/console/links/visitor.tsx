// What the holder of a link sees.
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { hasCode, NotFoundError } from "../../../contract/errors.ts";
import { quote } from "../../../contract/wording.ts";
import { type Item, type Link, openLink } from "../../index.ts";
import { shellWord } from "../files/commands.ts";
import { DownloadButton } from "../files/download.tsx";
import { FileView } from "../files/file.tsx";
import { Listing } from "../files/listing.tsx";
import { Trail } from "../files/trail.tsx";
import { useList, useLoad } from "../state/loading.ts";
import { hrefOf, type Place } from "../state/navigation.ts";
import { LINK_PAGE } from "../state/secrets.ts";
import { CONNECTION } from "../state/session.ts";
import { Empty, Pending } from "../ui/notices.tsx";
import { Heading } from "../ui/page.tsx";
import { Name, Time, totalsOf } from "../ui/text.tsx";
import { type Destination, jobAt } from "../upload/job.ts";
import { UploadPanel } from "../upload/panel.tsx";

const hrefTo = (path: string): string => hrefOf([LINK_PAGE], path);

export function LinkPage({ token, here }: { token: string | null; here: Place }): VNode {
  const url = `${location.origin}/#link=${token}`;
  const loaded = useLoad(async (signal) => (token ? openLink(url, { ...CONNECTION, signal }) : undefined), [token]);
  const link = loaded.value;
  if (!token) {
    return (
      <Empty icon="link" title="Open the whole link">
        This address alone opens nothing. Use the link as it was sent to you, with the part after the #.
      </Empty>
    );
  }
  if (hasCode(loaded.error, "unauthorized", "usage")) {
    return (
      <Empty icon="clock" title="This link does not work">
        {loaded.error.message}
      </Empty>
    );
  }
  if (!link) return <Pending of={loaded} />;
  const about = (
    <>
      {link.label && (
        <>
          <Name of={link.label} /> ·{" "}
        </>
      )}
      This link works until <Time at={link.expires_at} />.
    </>
  );
  return (
    <>
      <Heading title={link.kind === "upload" ? `Upload to ${link.name}` : link.name} about={about} />
      {link.kind === "upload" ? (
        <Uploading link={link} />
      ) : (
        <Shared link={link} url={url} path={`/${here.steps.slice(1).join("/")}`} />
      )}
    </>
  );
}

function Uploading({ link }: { link: Link }): VNode {
  // The job's path says where the report's paths begin. The link itself knows its folder.
  const destination = useMemo(
    (): Destination => ({ upload: (source, { path, ...options }) => link.upload(source, options) }),
    [link],
  );
  return <UploadPanel job={jobAt(hrefTo("/"), destination, link.path)} byLink />;
}

function Shared({ link, url, path }: { link: Link; url: string; path: string }): VNode {
  const loaded = useLoad(
    async (signal) => {
      const item = link.is_folder ? await link.getItem(path, { signal }) : (await link.listItems("/", { signal }))[0];
      if (item) return item;
      throw new NotFoundError(`This link holds no ${quote(path)}.`);
    },
    [link, path],
  );
  const item = loaded.value;
  return (
    <>
      <div class="toolbar">
        {link.is_folder ? (
          <Trail top={link.name} path={path} hrefTo={hrefTo} />
        ) : (
          <p class="muted">Shared with you, as it was when the link was made.</p>
        )}
        {item && (
          <div class="actions">
            {item.is_folder && <span class="muted">{totalsOf(item)}</span>}
            <DownloadButton
              item={item}
              name={path === "/" ? link.name : item.name}
              command={`sluice download ${shellWord(url)} ${shellWord(`./${link.name}`)}`}
            />
          </div>
        )}
      </div>
      {!item ? <Pending of={loaded} /> : item.is_folder ? <SharedFolder folder={item} /> : <FileView item={item} />}
    </>
  );
}

function SharedFolder({ folder }: { folder: Item }): VNode {
  const list = useList((signal) => folder.iterItems({ signal }), [folder]);
  return (
    <Listing
      list={list}
      folder={folder.item_uri}
      hrefTo={hrefTo}
      empty={<Empty icon="folder" title="This folder is empty" />}
    />
  );
}
