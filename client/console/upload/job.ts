// One upload, from the drop to the commit. It lives outside the page, so it goes on while the user looks elsewhere.
import { hasCode } from "../../../contract/errors.ts";
import { LARGE_FILE_BYTES } from "../../../contract/storage.ts";
import type { DataSource, Issue, Progress, Scan, SourceEntry, UploadOptions, UploadResult } from "../../index.ts";
import { manifestOf } from "../../sources/manifest.ts";
import { stored } from "../state/secrets.ts";
import { Store } from "../state/store.ts";
import { diagnosed } from "./cors.ts";
import { Meter } from "./meter.ts";
import { type Offer, within } from "./offer.ts";

export interface Destination {
  upload(source: DataSource, options: UploadOptions): Promise<UploadResult>;
}

export interface Choices {
  /** A folder goes in as itself, and not as its contents. */
  keepFolder?: boolean;
  options: Pick<UploadOptions, "path" | "mode" | "create_new_version" | "message">;
}

export interface Verdict {
  at: "verdict";
  scan: Scan;
  issues: Issue[];
  warnings: string[];
  /** How many files would go in: all of them, or those left without the marked ones. Null if nothing can. */
  admitted: number | null;
}

export type Stage =
  | { at: "waiting" | "checking" }
  | Verdict
  | { at: "sending"; meter: Meter }
  | { at: "stopped"; error?: unknown; resume(): void }
  | { at: "done"; result: UploadResult };

const UNFINISHED = "sluice.unfinished";
const jobs = new Map<string, UploadJob>();
/** The jobs that are sending, or have ended while the user was on another page. */
export const underWay = new Store<UploadJob[]>([]);

export class UploadJob {
  readonly stage = new Store<Stage>({ at: "waiting" });
  /** The address of its page. */
  readonly href: string;
  destination: Destination;
  choices: Choices;
  offer: Offer | undefined;
  #work = new AbortController();

  constructor(href: string, destination: Destination, path: string | undefined) {
    this.href = href;
    this.destination = destination;
    this.choices = { options: { path } };
  }

  /** Whether a reload of this tab cut an upload off here. */
  get wasCutOff(): boolean {
    return stored("sessionStorage", `${UNFINISHED} ${this.href}`) !== null;
  }

  /** Asks the gate, and sends nothing. */
  check(offer: Offer, choices = this.choices): Promise<void> {
    [this.offer, this.choices] = [offer, choices];
    return this.#run(
      { at: "checking" },
      () => this.check(offer),
      async (signal) => {
        const found = await offer.scan;
        const scan = choices.keepFolder && offer.folder ? within(offer.folder, found) : found;
        const strict = await this.#ask(offer, scan, "reject", signal);
        if (typeof strict === "number") {
          const { warnings } = manifestOf(scan, choices.options.path);
          return { at: "verdict", scan, issues: [], warnings, admitted: strict };
        }
        const hopeless = strict.issues.some(({ code }) => code === "missing");
        const rest = hopeless ? 0 : await this.#ask(offer, scan, "skip", signal);
        return refusal(scan, strict, typeof rest === "number" && rest > 0 ? rest : null);
      },
    );
  }

  send(offer: Offer, verdict: Verdict): Promise<void> {
    const meter = new Meter();
    const on_invalid = verdict.issues.length > 0 ? "skip" : "reject";
    return this.#run(
      { at: "sending", meter },
      () => this.send(offer, verdict),
      async (signal) => {
        stored("sessionStorage", `${UNFINISHED} ${this.href}`, "");
        const onProgress = (progress: Progress): void => meter.note(progress, performance.now());
        const options = { ...this.choices.options, on_invalid, signal, onProgress } as const;
        const result = await this.destination.upload(sourceOf(offer, verdict.scan, meter), options);
        stored("sessionStorage", `${UNFINISHED} ${this.href}`, null);
        return result.status === "completed" ? { at: "done", result } : refusal(verdict.scan, result, null);
      },
    );
  }

  /** The user has seen how it ended. */
  seen(): void {
    this.#enter(this.stage.value);
  }

  cancel(): void {
    this.#work.abort();
  }

  reset(): void {
    this.#work.abort();
    this.#work = new AbortController();
    [this.offer, this.choices] = [undefined, { options: { path: this.choices.options.path } }];
    this.#enter({ at: "waiting" });
  }

  /** Gives a refusal, or how many files are admitted. A whole dry run would read every file, so it is cut short. */
  async #ask(
    offer: Offer,
    scan: Scan,
    on_invalid: "reject" | "skip",
    signal: AbortSignal,
  ): Promise<UploadResult | number> {
    const enough = new AbortController();
    const onProgress = ({ phase, total_files }: Progress): void => {
      if (phase === "sending") enough.abort(total_files);
    };
    const options = { ...this.choices.options, on_invalid, dry_run: true, onProgress };
    try {
      return await this.destination.upload(sourceOf(offer, scan), {
        ...options,
        signal: AbortSignal.any([signal, enough.signal]),
      });
    } catch (error) {
      if (enough.signal.aborted) return enough.signal.reason;
      throw error;
    }
  }

  async #run(during: Stage, again: () => void, work: (signal: AbortSignal) => Promise<Stage>): Promise<void> {
    this.#work.abort();
    const mine = new AbortController();
    this.#work = mine;
    this.#enter(during);
    const next = await work(mine.signal).catch(async (thrown: unknown): Promise<Stage> => {
      const error = mine.signal.aborted ? undefined : await diagnosed(thrown);
      if (hasCode(error, "network")) addEventListener("online", again, { once: true, signal: mine.signal });
      return { at: "stopped", error, resume: again };
    });
    if (this.#work === mine) this.#enter(next);
  }

  #enter(stage: Stage): void {
    this.stage.value = stage;
    const ended = stage.at !== "waiting" && location.pathname !== this.href && underWay.value.includes(this);
    underWay.value = [
      ...underWay.value.filter((job) => job !== this),
      ...(stage.at === "sending" || ended ? [this] : []),
    ];
  }
}

function refusal(scan: Scan, { issues, warnings }: UploadResult, admitted: number | null): Verdict {
  return { at: "verdict", scan, issues, warnings, admitted };
}

/** The uploader reads a large file from start to end for its checksum, and again to send it. */
function sourceOf({ source }: Offer, scan: Scan, meter?: Meter): DataSource {
  const hashedTo = new Map<SourceEntry, number>();
  return {
    scan: async () => scan,
    read: (entry) => source.read(entry),
    slice(entry, start, end) {
      if (meter && entry.size > LARGE_FILE_BYTES && end > (hashedTo.get(entry) ?? 0)) {
        hashedTo.set(entry, end);
        meter.hashing = end < entry.size ? { path: entry.path, share: start / entry.size } : undefined;
      }
      return source.slice(entry, start, end);
    },
  };
}

export function jobAt(href: string, destination: Destination, path?: string): UploadJob {
  const job = jobs.get(href) ?? new UploadJob(href, destination, path);
  jobs.set(href, Object.assign(job, { destination }));
  return job;
}

export function isUploading(): boolean {
  return underWay.value.some((job) => job.stage.value.at === "sending");
}

export function forgetUploads(): void {
  for (const job of jobs.values()) job.reset();
  jobs.clear();
}

addEventListener("beforeunload", (event) => isUploading() && event.preventDefault());
