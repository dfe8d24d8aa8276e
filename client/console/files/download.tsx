import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { GiB } from "../../../contract/limits.ts";
import { counted, formatBytes } from "../../../contract/wording.ts";
import type { Item } from "../../index.ts";
import { useAction, useLoad } from "../state/loading.ts";
import { Copyable } from "../ui/copy.tsx";
import { type Closable, Dialog, Opener } from "../ui/dialog.tsx";
import { Icon } from "../ui/icon.tsx";
import { Failure } from "../ui/notices.tsx";
import { totalsOf } from "../ui/text.tsx";

/** The browser holds an archive until it is whole, and asks for each of its files. */
const ARCHIVE = { bytes: GiB, files: 20_000 };

interface DownloadProps {
  item: Item;
  name: string;
  /** What fetches a folder that is too large for a browser. */
  command: string;
}

function save(href: string, name: string): void {
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

export function DownloadButton(props: DownloadProps): VNode {
  const { item, name } = props;
  const download = useAction(async () => save(await item.url(), name));
  if (item.is_folder) {
    return (
      <Opener label="Download" icon="download">
        {(close) => <Archive {...props} close={close} />}
      </Opener>
    );
  }
  return (
    <>
      <button type="button" class="primary" aria-busy={download.busy} onClick={() => download.run()}>
        <Icon name="download" />
        Download
      </button>
      <Failure error={download.error} />
    </>
  );
}

function Archive({ item, name, command, close }: DownloadProps & Closable): VNode {
  const [done, setDone] = useState(0);
  const fits = item.size_bytes <= ARCHIVE.bytes && item.file_count <= ARCHIVE.files;
  const packing = useLoad(
    async (signal) => {
      if (!fits) return;
      const href = URL.createObjectURL(await (await import("./archive.ts")).archiveOf(item, setDone, signal));
      save(href, `${name}.zip`);
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
      close();
    },
    [item.item_uri],
  );
  return (
    <Dialog title={fits ? "Packing a ZIP archive" : "This folder is too large for a browser"} close={close}>
      {fits ? (
        <>
          <progress aria-label="Files packed" value={done} max={item.file_count || 1} />
          <p class="muted">
            {done.toLocaleString("en-US")} of {totalsOf(item)}
          </p>
        </>
      ) : (
        <p>
          It holds {totalsOf(item)}, and an archive takes up to {counted(ARCHIVE.files, "file")} and{" "}
          {formatBytes(ARCHIVE.bytes)}. Download its folders or files one by one, or use the command line:
        </p>
      )}
      {!fits && <Copyable label="Command" text={command} />}
      <Failure error={packing.error} retry={packing.reload} />
      <div class="actions end">
        <button type="button" onClick={close}>
          {fits ? "Cancel" : "Close"}
        </button>
      </div>
    </Dialog>
  );
}
