import { Gate } from "../../contract/gate/gate.ts";
import { MiB } from "../../contract/limits.ts";
import { isFolder, keyOf } from "../../contract/paths.ts";
import { patternWork } from "../../contract/pattern/pattern.ts";
import { EMPTY_SHA256 } from "../../contract/storage.ts";
import type { Env } from "../env.ts";
import type { Stored } from "./base.ts";
import type { Entry } from "./change.ts";
import { checkOverwrite, noteClash } from "./conflicts.ts";
import type { Edits, NewRow } from "./edits.ts";
import { type JudgedPair, judgeFiles, type Verdict } from "./inspection.ts";
import { type Folder, type PlanInput, type PlanState, startOf, storedFolder } from "./plan-state.ts";
import { dropped, type Offer, readWindow, within } from "./window.ts";

const WINDOW_KEYS = 4000;
/** About a second of matching. */
const WINDOW_WORK = 1_000_000;
const BYTES_PER_COUNT = 16;

/**
 * Walks a change and the stored tree side by side, in key order. It puts the tree as it would be through the
 * gate, and says which rows end and begin. Only the folders that the change touches are read, unless the
 * schema changes too. Prevalidation, dry runs and commits all use it, so they cannot disagree.
 */
export class Plan {
  readonly state: PlanState;
  readonly #input: PlanInput;
  readonly #gate: Gate;
  #edits: Edits = noEdits();

  constructor(input: PlanInput, state: PlanState = startOf(input)) {
    this.state = state;
    this.#input = input;
    this.#gate = new Gate(input.rules, state.gate, { tellsCounts: !input.change.guest });
  }

  get done(): boolean {
    return this.state.total !== undefined;
  }

  get refused(): boolean {
    return this.state.gate.findings.fatal;
  }

  /** Settles the next window of keys. `state` may be saved after each call. */
  async advance(env: Env, keys: number = WINDOW_KEYS): Promise<Edits> {
    const { state } = this;
    const widest = this.#input.rules.reduce((most, level) => Math.max(most, level.bounded.length), 1);
    const limit = Math.min(keys, Math.ceil((4 * MiB) / (widest * BYTES_PER_COUNT)));
    const fresh = state.folders.find((folder) => !folder.stored)?.key;
    const { pairs, last } = await readWindow(env, this.#input, { ...state, fresh }, limit);
    const judged = await judgeFiles(env, this.#input, pairs, patternWork() + WINDOW_WORK);
    const enough = patternWork() + WINDOW_WORK;
    this.#edits = noEdits();
    if (state.settled === "/") this.#describe();
    for (const pair of judged) {
      if (patternWork() > enough) return this.#edits;
      while (!pair.key.startsWith(this.#folder.key)) this.#leave();
      this.#settle(pair);
      state.settled = pair.key;
    }
    while (last && judged.length === pairs.length && !this.done) this.#leave();
    return this.#edits;
  }

  get #maySkip(): boolean {
    return this.#input.change.on_invalid === "skip";
  }

  get #folder(): Folder {
    return this.state.folders.at(-1) as Folder;
  }

  #settle({ key, offer, stored, clash, verdicts = {} }: JudgedPair): void {
    if (offer) {
      const { reading, files } = this.state;
      this.state.reading = { key, index: offer.index === undefined ? reading.index : offer.index + 1 };
      if (!isFolder(key)) files.offered++;
    }
    const taken = offer && (isFolder(key) || this.#admits(offer, verdicts.offer)) ? offer : undefined;
    if (!stored) {
      if (taken) this.#add(taken, clash === true, verdicts.offer);
    } else if (!offer && within(dropped(this.#input.change), key)) this.#remove(stored);
    else {
      this.#keep(stored);
      if (isFolder(key)) this.#describe(offer);
      else if (taken) this.#overwrite(taken, stored, verdicts.offer);
      else if (this.#input.base.new_schema) this.#recheck(stored, verdicts.stored);
    }
  }

  /** Whether an offered file's size and contents let it go on to be counted. */
  #admits(offer: Offer, verdict?: Verdict): boolean {
    if (!offer.entry?.skip && this.#gate.admits(offer.key, verdict?.flaws ?? [], this.#maySkip)) return true;
    this.#skip(offer);
    return false;
  }

  #skip({ key, index }: Offer): void {
    if (index !== undefined) this.#edits.skipped.push(index);
    if (!isFolder(key)) this.state.files.skipped++;
  }

  #add(offer: Offer, clash: boolean, verdict?: Verdict): void {
    const { key } = offer;
    const parent = this.#folder;
    const admitted = this.#gate.add(key, this.#maySkip);
    if (admitted) {
      if (clash) noteClash(this.#gate.findings, this.#input.change, key);
      parent.child_count++;
      this.#touch(0, 0);
    } else this.#skip(offer);
    if (isFolder(key)) {
      const figures = { child_count: 0, file_count: 0, size: 0, touched: false };
      const [spelling, origin] = [parent.spelling + offer.name, offer.entry?.origin];
      this.state.folders.push({ key, spelling, fate: admitted ? "new" : "skipped", origin, ...figures });
      if (admitted) this.#describe(offer);
    } else if (admitted) this.#write(offer, verdict);
  }

  /** Gives the folder just entered the metadata that the change brings for it, if any. */
  #describe(offer?: Offer): void {
    const [{ change }, folder] = [this.#input, this.#folder];
    const forTarget =
      change.metadata && folder.key === keyOf(change.target) ? JSON.stringify(change.metadata) : undefined;
    const metadata = offer?.entry?.metadata ?? forTarget;
    if (metadata === undefined) return;
    folder.touched = true;
    this.#edits.begun.push({ path: folder.key, spelling: folder.spelling, size: 0, metadata, origin: folder.origin });
  }

  /** What is stored stays even if it is offered and unexpected, so a new schema may never skip it. */
  #keep(stored: Stored): void {
    const folder = isFolder(stored.path);
    if (this.#input.base.new_schema) this.#gate.add(stored.path);
    else if (folder) this.#gate.enter(stored.path, JSON.parse(stored.counts ?? "{}"));
    if (folder) this.state.folders.push(storedFolder(stored, "kept"));
  }

  /** A stored file must pass a new schema, whose fields may be others. */
  #recheck(stored: Stored, verdict?: Verdict): void {
    this.#gate.admits(stored.path, verdict?.flaws ?? [], false);
    if (verdict?.unread) this.#edits.unread.push({ path: stored.path });
    const fields = verdict?.fields ?? null;
    if (fields !== stored.fields) this.#revise(stored, { fields });
  }

  #overwrite(offer: Offer, stored: Stored, verdict?: Verdict): void {
    const { size, sha256, etag } = contentOf(offer);
    const { path } = stored;
    const same = sha256 === stored.sha256 && size === stored.size && (!etag || !stored.etag || etag === stored.etag);
    checkOverwrite(this.#gate.findings, this.#input.change, { size, sha256 }, stored, same);
    if (!same) {
      this.#edits.ended.push([path, stored.rev_from, "overwritten"]);
      this.#write(offer, verdict, stored);
      return;
    }
    this.state.files.unchanged++;
    const { metadata } = offer.entry as Entry;
    const fields = this.#input.base.new_schema ? (verdict?.fields ?? null) : stored.fields;
    if (verdict?.unread) this.#edits.unread.push({ index: offer.index, path });
    // The row learns the ETag, so that bytes sent in parts can repair a file that once came whole.
    const learns = etag !== undefined && !stored.etag;
    if (learns) this.#edits.needs.push({ index: offer.index as number, path, size, sha256, etag });
    if (learns || metadata || fields !== stored.fields)
      this.#revise(stored, { metadata, fields, ...(learns && { etag }) });
  }

  /** A new row for a file whose bytes stay. */
  #revise({ path, rev_from, spelling, size, sha256, etag }: Stored, changes: Partial<NewRow>): void {
    const content = { size, sha256: sha256 ?? undefined, etag: etag ?? undefined };
    this.#edits.ended.push([path, rev_from, "revised"]);
    this.#edits.begun.push({ path, spelling: spelling ?? path, ...content, origin: [path, rev_from], ...changes });
  }

  #write(offer: Offer, verdict?: Verdict, old?: Stored): void {
    const content = { path: offer.key, ...contentOf(offer) };
    const { metadata, origin = old && [old.path, old.rev_from] } = offer.entry as Entry;
    const spelling = this.#folder.spelling + offer.name;
    this.#edits.begun.push({ ...content, spelling, metadata, fields: verdict?.fields, origin });
    const need = { ...content, index: offer.index as number };
    if (verdict?.unread) this.#edits.unread.push(need);
    else if (content.size > 0) this.#edits.needs.push(need);
    this.state.files.written++;
    this.#touch(old ? 0 : 1, content.size - (old?.size ?? 0));
  }

  #remove(stored: Stored): void {
    const parent = this.#folder;
    if (parent.fate !== "removed") {
      if (!this.#input.base.new_schema) this.#gate.remove(stored.path);
      parent.child_count--;
      this.#touch(-(stored.file_count ?? 1), -stored.size);
    }
    const ending = this.#input.change.kind === "delete" ? "deleted" : "replaced";
    this.#edits.ended.push([stored.path, stored.rev_from, ending]);
    if (isFolder(stored.path)) this.state.folders.push(storedFolder(stored, "removed"));
    else this.state.files.removed++;
  }

  #touch(files: number, bytes: number): void {
    for (const folder of this.state.folders) {
      folder.touched = true;
      folder.file_count += files;
      folder.size += bytes;
    }
  }

  #leave(): void {
    const { key, spelling, fate, stored, origin, touched, ...figures } = this.state.folders.pop() as Folder;
    if (fate === "removed") return;
    const json = JSON.stringify(this.#gate.leave());
    const counts = json === "{}" ? null : json;
    if (key === "/") this.state.total = figures;
    if (fate === "skipped" || (stored && !touched && counts === stored.counts)) return;
    if (stored) this.#edits.ended.push([key, stored.rev_from, "revised"]);
    this.#edits.begun.push({ path: key, spelling, ...figures, counts, origin });
  }
}

function noEdits(): Edits {
  return { ended: [], begun: [], needs: [], unread: [], skipped: [] };
}

function contentOf({ entry }: Offer): Omit<Entry, "path"> {
  const { size, sha256, etag } = entry as Entry;
  return size === 0 ? { size, sha256: EMPTY_SHA256 } : { size, sha256, etag };
}
