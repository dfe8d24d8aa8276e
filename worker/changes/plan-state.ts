// What a plan begins with, keeps between its steps, and comes to.
import { Findings } from "../../contract/findings.ts";
import { Gate, type GateState } from "../../contract/gate/gate.ts";
import type { Level } from "../../contract/gate/rules.ts";
import type { CommitResult } from "../../contract/wire/uploads.ts";
import type { Base, Stored } from "./base.ts";
import type { Change, EntrySource, Reading } from "./change.ts";
import type { RowId } from "./edits.ts";

/** A folder that the plan is inside, with its figures as they stand so far. */
export interface Folder {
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

export function storedFolder(row: Stored, fate: Folder["fate"]): Folder {
  const { path, rev_from, counts, size } = row;
  const figures = { child_count: row.child_count ?? 0, file_count: row.file_count ?? 0, size };
  const past = { stored: { rev_from, counts }, origin: [path, rev_from] as RowId };
  return { key: path, spelling: row.spelling ?? path, fate, ...past, ...figures, touched: false };
}

export function startOf({ base, rules }: PlanInput): PlanState {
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
