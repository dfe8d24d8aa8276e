import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { asFolder } from "../../../contract/paths.ts";
import type { Opened } from "../catalog/opened.ts";
import { Trail } from "../files/trail.tsx";
import { LinkDialog } from "../links/create.tsx";
import { Opener } from "../ui/dialog.tsx";
import { jobAt } from "./job.ts";
import { UploadPanel } from "./panel.tsx";

export function UploadTab({ collection, href, changed, ...opened }: Opened): VNode {
  const path = asFolder(opened.path);
  const job = jobAt(href("upload", path), collection, path);
  useEffect(() => {
    const stop = job.stage.listen(() => job.stage.value.at === "done" && changed());
    return () => {
      stop();
      if (job.stage.value.at === "done") job.reset();
    };
  }, [job]);
  return (
    <>
      <div class="toolbar">
        <div class="actions">
          <span class="muted">Into</span>
          <Trail top={collection.name} path={path} hrefTo={(to) => href("upload", to)} />
        </div>
        <Opener label="Let someone else upload" icon="link" look="quiet">
          {(close) => <LinkDialog {...{ collection, path, close }} kind="upload" />}
        </Opener>
      </div>
      <UploadPanel
        job={job}
        next={
          <a class="button primary" href={href("files", path)}>
            See the files
          </a>
        }
      />
    </>
  );
}
