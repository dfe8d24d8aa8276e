import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";
import { BUCKET_CORS } from "../../../contract/bucket-cors.ts";
import { hasCode } from "../../../contract/errors.ts";
import { counted, formatBytes } from "../../../contract/wording.ts";
import type { UploadResult } from "../../index.ts";
import { useStore } from "../state/store.ts";
import { Copyable } from "../ui/copy.tsx";
import { Failure, Loading, Notice } from "../ui/notices.tsx";
import { BucketBlocked } from "./cors.ts";
import { DropZone } from "./drop-zone.tsx";
import type { Stage, UploadJob } from "./job.ts";
import type { Offer } from "./offer.ts";
import { UploadProgress } from "./progress.tsx";
import { Review } from "./review.tsx";

interface PanelProps {
  job: UploadJob;
  /** The holder of a link can only add files. */
  byLink?: boolean;
  /** Offered once the files are stored. */
  next?: ComponentChildren;
}

export function UploadPanel({ job, byLink = false, next }: PanelProps): VNode {
  const stage = useStore(job.stage);
  useEffect(() => job.seen(), [job]);
  const take = (offer: Offer): void => void job.check(offer);
  if (stage.at === "sending") return <UploadProgress meter={stage.meter} cancel={() => job.cancel()} />;
  if (stage.at === "checking")
    return (
      <div class="card">
        <Loading label="Checking the folder. No file is sent yet." />
      </div>
    );
  if (stage.at === "done") {
    const actions = (
      <>
        <button type="button" onClick={() => job.reset()}>
          Upload more
        </button>
        {next}
      </>
    );
    return (
      <Notice tone="good" title="Upload complete" actions={actions}>
        {summaryOf(stage.result, byLink)}
      </Notice>
    );
  }
  if (stage.at === "stopped") return <Stopped stage={stage} reset={() => job.reset()} />;
  if (stage.at === "verdict" && job.offer) {
    return (
      <>
        <Review job={job} offer={job.offer} verdict={stage} byLink={byLink} />
        <DropZone
          slim
          title={stage.issues.length > 0 ? "Mended it? Drop it here again" : "Or drop another folder"}
          take={take}
        />
      </>
    );
  }
  return (
    <>
      {job.wasCutOff && (
        <Notice tone="info" title="An upload here did not finish">
          Drop the same folder again to resume it. What has arrived is not sent twice.
        </Notice>
      )}
      <DropZone title="Drop a folder here" take={take}>
        It is checked first, and you see the verdict before any file is sent.
      </DropZone>
      <p class="muted">Browsers leave symbolic links out of a folder. If yours has any, use the command line.</p>
    </>
  );
}

function summaryOf(result: UploadResult, byLink: boolean): string {
  const others = { unchanged: result.files_unchanged, removed: result.files_removed, "left out": result.files_failed };
  const counts = Object.entries(others).map(([what, count]) =>
    count > 0 ? `, ${count.toLocaleString("en-US")} ${what}` : "",
  );
  const where = byLink ? "" : ` in version ${result.version}`;
  return `Stored ${counted(result.files_uploaded, "file")}${where}${counts.join("")}. ${formatBytes(result.bytes_sent)} sent.`;
}

function Stopped({ stage: { error, resume }, reset }: { stage: Stage & { at: "stopped" }; reset(): void }): VNode {
  const kept = "What has arrived is not sent twice.";
  const actions = (
    <>
      <button type="button" onClick={reset}>
        Start over
      </button>
      <button type="button" class="primary" onClick={resume}>
        Resume
      </button>
    </>
  );
  if (!error)
    return (
      <Notice tone="info" title="Upload cancelled" actions={actions}>
        {kept}
      </Notice>
    );
  if (hasCode(error, "network")) {
    return (
      <Notice tone="bad" title="The connection was lost" actions={actions}>
        Check your network, then resume. {kept}
      </Notice>
    );
  }
  if (!(error instanceof BucketBlocked))
    return (
      <>
        <Failure error={error} />
        <div class="actions">{actions}</div>
      </>
    );
  return (
    <>
      <Notice tone="bad" title="The bucket does not take uploads from this page" actions={actions}>
        Sluice answers, but the browser cannot use its storage. Most likely the bucket's CORS policy is missing or
        incomplete; a firewall can look the same. Pass this on to whoever runs Sluice, then resume.
      </Notice>
      <p>
        <code>npm run deploy</code> sets the policy. To set it by hand, save this as <code>cors.json</code>:
      </p>
      <Copyable label="CORS policy" text={JSON.stringify(BUCKET_CORS)} />
      <p>Then run this, with the bucket's name if it is another:</p>
      <Copyable label="Command" text="npx wrangler r2 bucket cors set sluice --file cors.json" />
    </>
  );
}
