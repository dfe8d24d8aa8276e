import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { counted, formatBytes } from "../../../contract/wording.ts";
import { place } from "../state/navigation.ts";
import { useRedraw, useStore } from "../state/store.ts";
import { Icon } from "../ui/icon.tsx";
import { Name } from "../ui/text.tsx";
import { underWay } from "./job.ts";
import { durationText, type Meter } from "./meter.ts";

function useTicks(active: boolean): void {
  const redraw = useRedraw();
  useEffect(() => {
    const timer = active ? setInterval(redraw, 250) : undefined;
    return () => clearInterval(timer);
  }, [active]);
}

export function UploadProgress({ meter, cancel }: { meter: Meter; cancel(): void }): VNode {
  useTicks(true);
  const { phase, files_done, total_files, bytes_done, total_bytes } = meter.progress;
  const rate = meter.rate(performance.now());
  const sending = phase === "sending";
  return (
    <section class="card padded stack" aria-label="Upload">
      <div class="toolbar">
        <h2 aria-live="polite">{sending ? "Uploading…" : phase === "committing" ? "Storing…" : "Starting…"}</h2>
        {phase !== "committing" && (
          <button type="button" onClick={cancel}>
            Cancel
          </button>
        )}
      </div>
      <progress key={sending} aria-label="Uploaded" max={100} {...(sending && { value: meter.percent })} />
      <div class="toolbar muted number">
        <span>
          {files_done.toLocaleString("en-US")} of {counted(total_files, "file")} · {formatBytes(bytes_done)} of{" "}
          {formatBytes(total_bytes)}
        </span>
        {sending && rate > 0 && (
          <span>
            {formatBytes(rate)}/s · about {durationText((total_bytes - bytes_done) / rate)} left
          </span>
        )}
      </div>
      <p class="muted">
        {meter.hashing ? (
          <>
            Reading <Name of={meter.hashing.path} /> for its checksum: {Math.floor(100 * meter.hashing.share)}%
          </>
        ) : (
          "Keep this tab open. No one sees any of the files until all have arrived."
        )}
      </p>
    </section>
  );
}

/** Leads back to the uploads that run, or have ended, on other pages. */
export function RunningUploads(): VNode {
  useStore(place);
  const elsewhere = useStore(underWay).filter(({ href }) => href !== location.pathname);
  useTicks(elsewhere.length > 0);
  return (
    <div class="running">
      {elsewhere.map(({ href, offer, stage: { value } }) => (
        <a key={href} class="button" href={href}>
          {value.at === "sending" ? <span class="spinner" /> : <Icon name={value.at === "done" ? "good" : "bad"} />}
          <Name of={offer?.folder ?? "Files"} />
          <span class="muted">
            {value.at === "sending"
              ? `${value.meter.percent}% uploaded`
              : value.at === "done"
                ? "uploaded"
                : "not uploaded"}
          </span>
        </a>
      ))}
    </div>
  );
}
