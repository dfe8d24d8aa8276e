import { DurableObject } from "cloudflare:workers";
import { toBase64 } from "../../contract/encoding.ts";
import { SluiceError } from "../../contract/errors.ts";
import type { Claim, CommitResult, ManifestPage, UploadStatus } from "../../contract/wire/uploads.ts";
import type { Change, Entry } from "../changes/change.ts";
import { type Answer, answer } from "../durable/rpc.ts";
import { Saved } from "../durable/saved.ts";
import { Turns } from "../durable/turns.ts";
import type { Env } from "../env.ts";
import type { Sender } from "../storage/objects.ts";
import { DAY, HOUR } from "../time.ts";
import { StoredManifest } from "./manifest.ts";
import { type Rehearsal, rehearse } from "./rehearsal.ts";
import { noSuchUpload } from "./remote.ts";

const IDLE_LIMIT = 7 * DAY;

type State = UploadStatus["state"];

interface Upload {
  sender: Sender;
  dry_run: boolean;
  state: State;
  /** Counts the commits asked for. One that finds bytes missing is followed by another. */
  attempt: number;
  active_at: number;
}

const NEXT_STEP: Record<State, string> = {
  receiving: "send the rest of its manifest",
  checking: "ask for its verdict",
  refused: "mend the folder and start a new upload",
  accepted: "send its files and commit it",
  committing: "ask for the commit again",
  finished: "start a new upload",
};

/**
 * One upload: it holds the manifest, prevalidates it, and notes what each file is claimed to hold.
 *
 *     receiving → checking → accepted ⇄ committing → finished
 *                          ↘ refused
 *
 * While it is `committing` the claims cannot change, so the writer reads the same entries however often it
 * starts over. The session's verdict only spares the sender work; the writer judges again and decides.
 */
export class UploadSession extends DurableObject<Env> {
  readonly #turns = new Turns();
  readonly #manifest = new StoredManifest(this.ctx.storage);
  readonly #upload = new Saved<Upload>(this.ctx.storage, "upload");
  readonly #change = new Saved<Change>(this.ctx.storage, "change");
  readonly #rehearsal = new Saved<Rehearsal>(this.ctx.storage, "rehearsal");
  readonly #verdict = new Saved<Partial<UploadStatus>>(this.ctx.storage, "verdict");
  readonly #result = new Saved<CommitResult>(this.ctx.storage, "result");

  open(sender: Sender, change: Change, dry_run: boolean, page: ManifestPage): Promise<Answer<UploadStatus>> {
    return answer(async () => {
      this.#manifest.append(page, change.target);
      this.#change.put(change);
      this.#upload.put({ sender, dry_run, state: page.last ? "checking" : "receiving", attempt: 0, active_at: 0 });
      return this.#prevalidate(sender.author);
    });
  }

  addPage(caller: string, page: ManifestPage): Promise<Answer<UploadStatus>> {
    return answer(() => {
      const repeated = this.#manifest.holds(page);
      const upload = repeated ? this.#own(caller) : this.#own(caller, "receiving");
      if (!repeated) this.#manifest.append(page, (this.#change.get() as Change).target);
      if (page.last && upload.state === "receiving" && page.first + page.entries.length === this.#manifest.count) {
        this.#upload.put({ ...upload, state: "checking" });
      }
      return this.#prevalidate(caller);
    });
  }

  /** Carries prevalidation on, if it is not done. */
  status(caller: string): Promise<Answer<UploadStatus>> {
    return answer(() => this.#prevalidate(caller));
  }

  claim(caller: string, claims: Claim[]): Promise<Answer<{ sender: Sender; files: (Claim & { size: number })[] }>> {
    return answer(() => ({ sender: this.#own(caller, "accepted").sender, files: this.#manifest.claim(claims) }));
  }

  /** For the routes that move bytes, which are open only once the gate has said yes. */
  sender(caller: string): Promise<Answer<Sender>> {
    return answer(() => {
      const { sender, dry_run } = this.#own(caller, "accepted");
      if (dry_run) throw new SluiceError("wrong_state", "A dry run takes no bytes; start an upload without dry_run.");
      return sender;
    });
  }

  /** Gives the change for the writer, or the result if there is one. Null asks for another call. */
  seal(caller: string): Promise<Answer<Change | CommitResult | null>> {
    const work = async (): Promise<Change | CommitResult | null> => {
      const upload = this.#own(caller, "accepted", "committing", "refused", "finished");
      const result = this.#result.get();
      if (result) return result;
      const attempt = upload.attempt + (upload.state === "accepted" ? 1 : 0);
      this.#upload.put({ ...upload, state: "committing", attempt });
      if (!upload.dry_run) return { ...(this.#change.get() as Change), id: this.#changeId() };
      const rehearsed = (await this.#rehearse()).result;
      if (rehearsed) this.#finish(rehearsed);
      return rehearsed ?? null;
    };
    return answer(() => this.#turns.take(work));
  }

  /** Takes the writer's word on a commit. Without a result, bytes were missing and may yet be sent. */
  settle(changeId: string, result: CommitResult | null): Promise<Answer<void>> {
    return answer(() => {
      if (this.#upload.get()?.state !== "committing" || changeId !== this.#changeId()) return;
      if (result) this.#finish(result);
      else this.#moveTo("accepted");
    });
  }

  entries(first: number, limit: number): Promise<Answer<{ entries: Entry[]; more: boolean }>> {
    return answer(() => {
      if (!this.#upload.get()) throw noSuchUpload();
      return this.#manifest.read(first, limit);
    });
  }

  /** Whether the objects that it has sent may still be committed. `now` is the purge's time. */
  isOpen(now: number): Promise<Answer<boolean>> {
    return answer(() => {
      const upload = this.#upload.get();
      return upload !== undefined && upload.state !== "finished" && upload.active_at + HOUR + IDLE_LIMIT > now;
    });
  }

  override async alarm(): Promise<void> {
    await this.ctx.storage.deleteAll();
  }

  /** Another caller's upload looks like none at all. */
  #own(caller: string, ...states: State[]): Upload {
    const upload = this.#upload.get();
    if (upload?.sender.author !== caller) throw noSuchUpload();
    const { state } = upload;
    if (states.length > 0 && !states.includes(state)) {
      throw new SluiceError("wrong_state", `The upload is ${state}; ${NEXT_STEP[state]}.`, { state });
    }
    if (upload.active_at + HOUR < Date.now()) {
      upload.active_at = Date.now();
      this.#upload.put(upload);
      void this.ctx.storage.setAlarm(upload.active_at + IDLE_LIMIT + HOUR);
    }
    return upload;
  }

  #prevalidate(caller: string): Promise<UploadStatus> {
    return this.#turns.take(async () => {
      if (this.#own(caller).state === "checking") await this.#judge();
      const { sender, state } = this.#own(caller);
      return { id: sender.upload_id as string, state, ...this.#verdict.get() };
    });
  }

  async #judge(): Promise<void> {
    const { kv } = this.ctx.storage;
    const skipped = kv.get<Uint8Array>("skipped") ?? new Uint8Array(Math.ceil(this.#manifest.count / 8));
    const { base, result, checking } = await this.#rehearse(skipped);
    if (!result) return kv.put("skipped", skipped);
    const { errors, issues, warnings } = result;
    const ok = result.status === "completed";
    const leftOut = ok && skipped.some(Boolean) ? toBase64(skipped) : undefined;
    this.#verdict.put({
      report: { ok, errors, issues, warnings },
      skipped: leftOut,
      version: base.version,
      schema: checking,
    });
    if (!ok) this.#result.put(result);
    this.#moveTo(ok ? "accepted" : "refused");
  }

  async #rehearse(skipped?: Uint8Array): Promise<Rehearsal> {
    const rehearsal = await rehearse(
      this.env,
      this.#change.get() as Change,
      async ({ index }, limit) => this.#manifest.read(index, limit),
      this.#rehearsal.get(),
      skipped,
    );
    if (rehearsal.result) this.#rehearsal.delete();
    else this.#rehearsal.put(rehearsal);
    return rehearsal;
  }

  #changeId(): string {
    const { sender, attempt } = this.#upload.get() as Upload;
    return `${sender.upload_id} ${attempt}`;
  }

  #finish(result: CommitResult): void {
    this.#result.put(result);
    this.#moveTo("finished");
  }

  #moveTo(state: State): void {
    this.#upload.put({ ...(this.#upload.get() as Upload), state });
  }
}
