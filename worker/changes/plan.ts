import { Findings } from "../../contract/findings.ts";
import { Gate, type GateState } from "../../contract/gate/gate.ts";
import type { Level } from "../../contract/gate/rules.ts";
import { MiB } from "../../contract/limits.ts";
import { isFolder, twinOf } from "../../contract/paths.ts";
import { patternWork } from "../../contract/pattern/pattern.ts";
import { EMPTY_SHA256 } from "../../contract/storage.ts";
import type { CommitResult } from "../../contract/wire/uploads.ts";
import type { Env } from "../env.ts";
import type { Base, Stored } from "./base.ts";
import type { Change, Entry, EntrySource, Reading } from "./change.ts";
import type { Edits, RowId } from "./edits.ts";
import { dropped, type Offer, type Pair, readWindow, within } from "./window.ts";

const WINDOW_KEYS = 4000;
/** About a second of matching. */
const WINDOW_WORK = 1_000_000;
const BYTES_PER_COUNT = 16;

/** A folder that the plan is inside, with its figures as they stand so far. */
interface Folder {
  key: string;
  spelling: string;
  fate: "new" | "kept" | "skipped" | "removed";
  stored?: Pick<Stored, "rev_from" | "counts">;
  /** The row whose uuid and metadata its next row carries on. */
  origin?: RowId;
  child_count: number;
  file_count: number;
  size: number;
  /** Something in it has changed. */
  touched: boolean;
}

/** Plain JSON, whose size depends on neither the change nor the collection. */
export interface PlanState {
  reading: Reading;
  settled: string;
  folders: Folder[];
  gate: GateState;
  files: Record<"offered" | "written" | "unchanged" | "skipped" | "removed", number>;
  /** The root's figures, once the plan is done. */
  total?: Pick<Folder, "file_count" | "size">;
}

export interface PlanInput {
  change: Change;
  base: Base;
  rules: Level[];
  source: EntrySource;
}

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
    this.#gate = new Gate(input.rules, state.gate);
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
    const enough = patternWork() + WINDOW_WORK;
    this.#edits = noEdits();
    for (const pair of pairs) {
      if (patternWork() > enough) return this.#edits;
      while (!pair.key.startsWith(this.#folder.key)) this.#leave();
      this.#settle(pair);
      state.settled = pair.key;
    }
    while (last && !this.done) this.#leave();
    return this.#edits;
  }

  get #folder(): Folder {
    return this.state.folders.at(-1) as Folder;
  }

  #settle({ key, offer, stored, clash }: Pair): void {
    if (offer) {
      const { reading, files } = this.state;
      this.state.reading = { key, index: offer.index === undefined ? reading.index : offer.index + 1 };
      if (!isFolder(key)) files.offered++;
    }
    if (offer && !stored) this.#add(offer, clash === true);
    else if (stored && !offer && within(dropped(this.#input.change), key)) this.#remove(stored);
    else if (stored) {
      this.#keep(stored);
      if (offer && !isFolder(key)) this.#overwrite(offer, stored);
    }
  }

  #add(offer: Offer, clash: boolean): void {
    const { key } = offer;
    const parent = this.#folder;
    const admitted = this.#gate.add(key, this.#input.change.on_invalid === "skip");
    if (admitted) {
      if (clash) this.#conflict(key);
      parent.child_count++;
      this.#touch(0, 0);
    } else if (offer.index !== undefined) this.#edits.skipped.push(offer.index);
    if (isFolder(key)) {
      const figures = { child_count: 0, file_count: 0, size: 0, touched: false };
      this.state.folders.push({
        key,
        spelling: parent.spelling + offer.name,
        fate: admitted ? "new" : "skipped",
        origin: offer.entry?.origin,
        ...figures,
      });
    } else if (admitted) this.#write(offer);
    else this.state.files.skipped++;
  }

  #conflict(key: string): void {
    const [offered, there] = isFolder(key) ? ["folder", "file"] : ["file", "folder"];
    const message = `Conflict: ${key} is a ${offered}, but the ${there} ${twinOf(key)} is stored there`;
    const hint = `rename it, or delete the ${there} first`;
    this.#gate.findings.add("conflict", there, () => ({ path: key, message, hint }));
  }

  #occupied(key: string): void {
    const message = `Conflict: another file is stored at ${key}`;
    const hint = "restore to another path, or overwrite it, which sends that file to the trash";
    this.#gate.findings.add("conflict", "occupied", () => ({ path: key, message, hint }));
  }

  /** What is stored stays even if it is offered and unexpected, so a new schema may never skip it. */
  #keep(stored: Stored): void {
    const folder = isFolder(stored.path);
    if (this.#input.base.new_schema) this.#gate.add(stored.path);
    else if (folder) this.#gate.enter(stored.path, JSON.parse(stored.counts ?? "{}"));
    if (folder) this.state.folders.push(storedFolder(stored, "kept"));
  }

  #overwrite(offer: Offer, stored: Stored): void {
    const { size, sha256, etag } = contentOf(offer);
    const same = sha256 === stored.sha256 && size === stored.size && (!etag || !stored.etag || etag === stored.etag);
    if (!same) {
      if (this.#input.change.wish?.overwrite === false) this.#occupied(stored.path);
      this.#edits.ended.push([stored.path, stored.rev_from, "overwritten"]);
      this.#write(offer, stored);
      return;
    }
    this.state.files.unchanged++;
    if (!etag || stored.etag) return;
    // The row learns the ETag, so that bytes sent in parts can repair a file that once came whole.
    const { path, rev_from } = stored;
    this.#edits.ended.push([path, rev_from, "revised"]);
    this.#edits.begun.push({ path, spelling: stored.spelling ?? path, size, sha256, etag, origin: [path, rev_from] });
    this.#edits.needs.push({ index: offer.index as number, path, size, sha256, etag });
  }

  #write(offer: Offer, old?: Stored): void {
    const content = { path: offer.key, ...contentOf(offer) };
    const spelling = this.#folder.spelling + offer.name;
    this.#edits.begun.push({ ...content, spelling, origin: offer.entry?.origin ?? (old && [old.path, old.rev_from]) });
    if (content.size > 0) this.#edits.needs.push({ ...content, index: offer.index as number });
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
    this.#edits.ended.push([
      stored.path,
      stored.rev_from,
      this.#input.change.kind === "delete" ? "deleted" : "replaced",
    ]);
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
  return { ended: [], begun: [], needs: [], skipped: [] };
}

function contentOf({ entry }: Offer): Omit<Entry, "path"> {
  const { size, sha256, etag } = entry as Entry;
  return size === 0 ? { size, sha256: EMPTY_SHA256 } : { size, sha256, etag };
}

function storedFolder(row: Stored, fate: Folder["fate"]): Folder {
  const { path, rev_from, counts, size } = row;
  const figures = { child_count: row.child_count ?? 0, file_count: row.file_count ?? 0, size };
  const past = { stored: { rev_from, counts }, origin: [path, rev_from] as RowId };
  return { key: path, spelling: row.spelling ?? path, fate, ...past, ...figures, touched: false };
}

function startOf({ base, rules }: PlanInput): PlanState {
  return {
    reading: { index: 0, key: "/" },
    settled: "/",
    folders: [storedFolder(base.root, "kept")],
    gate: Gate.start(rules, JSON.parse((!base.new_schema && base.root.counts) || "{}")),
    files: { offered: 0, written: 0, unchanged: 0, skipped: 0, removed: 0 },
  };
}

/** The version that a collection has once the change is committed. */
export function versionAfter(change: Change, base: Base): number {
  return base.version + (change.create_new_version || (base.version === 0 && change.kind === "upload") ? 1 : 0);
}

export function resultOf({ gate, files }: PlanState, change: Change, base: Base): CommitResult {
  const { ok, ...report } = new Findings(gate.findings).report();
  return {
    status: ok ? "completed" : "failed",
    files_uploaded: ok ? files.written : 0,
    files_unchanged: ok ? files.unchanged : 0,
    files_failed: ok ? files.skipped : Math.max(1, files.offered),
    files_removed: ok ? files.removed : 0,
    version: ok ? versionAfter(change, base) : base.version,
    ...report,
  };
}
