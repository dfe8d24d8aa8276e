import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { counted, quote } from "../../../contract/wording.ts";
import { useRedraw } from "../state/store.ts";
import { Check, Field } from "../ui/form.tsx";
import { Notice } from "../ui/notices.tsx";
import { totalsOf } from "../ui/text.tsx";
import { countOf } from "../verdict/branches.ts";
import { VerdictTree } from "../verdict/tree.tsx";
import { Warnings } from "../verdict/warnings.tsx";
import type { Choices, UploadJob, Verdict } from "./job.ts";
import { type Offer, sizeOf } from "./offer.ts";

interface ReviewProps {
  job: UploadJob;
  offer: Offer;
  verdict: Verdict;
  byLink: boolean;
}

/** The verdict, with the choices that remain before anything is sent. */
export function Review(props: ReviewProps): VNode {
  const { job, offer, verdict } = props;
  const { scan, issues, warnings, admitted } = verdict;
  const top = useRef<HTMLDivElement>(null);
  // The button that was pressed is gone, so the keyboard goes on from here.
  useLayoutEffect(() => top.current?.focus({ preventScroll: true }), []);
  const size = useMemo(() => sizeOf(scan.entries), [scan]);
  const subject = offer.folder ? quote(offer.folder) : "What you chose";
  const send = (label: string, look: string): VNode | false =>
    admitted !== null && (
      <button type="button" class={look} onClick={() => job.send(offer, verdict)}>
        {label}
      </button>
    );
  if (scan.entries.length + issues.length === 0) {
    return (
      <>
        <Notice tone="warn" title={`${subject} holds nothing to upload`} />
        <Warnings warnings={[]} ignored={scan.ignored} />
      </>
    );
  }
  const replaces = job.choices.options.mode === "replace";
  return (
    <>
      <div ref={top} tabIndex={-1}>
        {issues.length === 0 ? (
          <Notice
            tone="good"
            title={`${subject} passes`}
            actions={send(`${replaces ? "Replace with" : "Upload"} ${counted(size.file_count, "file")}`, "primary")}
          >
            {totalsOf(size)}, ready to go.
          </Notice>
        ) : (
          <Notice
            tone="bad"
            title={`${subject} is refused: ${counted(countOf(issues), "problem")}`}
            actions={send(`Upload the other ${counted(admitted ?? 0, "file")}`, "")}
          >
            Nothing was stored. Mend what is marked below, then drop it again.
          </Notice>
        )}
      </div>
      <Warnings warnings={warnings} ignored={scan.ignored} />
      <div class={offer.folder || !props.byLink ? "split" : ""}>
        <VerdictTree issues={issues} entries={scan.entries} target={job.choices.options.path} />
        {(offer.folder || !props.byLink) && <Options {...props} />}
      </div>
    </>
  );
}

function Options({ job, offer, byLink }: ReviewProps): VNode {
  const redraw = useRedraw();
  const { keepFolder, options } = job.choices;
  const changed = (change: Choices["options"]): Choices => ({
    ...job.choices,
    options: { ...job.choices.options, ...change },
  });
  const set = (change: Choices["options"]): void => {
    job.choices = changed(change);
    redraw();
  };
  return (
    <aside class="card padded stack" aria-label="Options">
      {offer.folder && (
        <Check
          label="Include the folder itself"
          hint={`Otherwise only what is inside ${quote(offer.folder)} goes in.`}
          checked={keepFolder === true}
          onChange={(on) => job.check(offer, { ...job.choices, keepFolder: on })}
        />
      )}
      {!byLink && (
        <>
          <Check
            label="Replace what is there"
            hint={`Everything else in ${options.path === "/" ? "the collection" : quote(options.path ?? "")} goes to the trash.`}
            checked={options.mode === "replace"}
            onChange={(on) => job.check(offer, changed({ mode: on ? "replace" : "merge" }))}
          />
          <Check
            label="Make a new version"
            hint="The current version is frozen for good."
            checked={options.create_new_version === true}
            onChange={(on) => set({ create_new_version: on })}
          />
          <Field label="Message">
            <input
              value={options.message ?? ""}
              maxLength={10_000}
              placeholder="What this upload is"
              onInput={(event) => set({ message: event.currentTarget.value || undefined })}
            />
          </Field>
        </>
      )}
    </aside>
  );
}
