import { SluiceError } from "../../contract/errors.ts";
import type { Issue } from "../../contract/wire/report.ts";
import { printable } from "../../contract/wording.ts";

/** A file, or a folder if its path ends in "/". Paths are relative and use "/". */
export interface SourceEntry {
  path: string;
  size: number;
}

/** Why a path cannot be uploaded. `reason` ends a sentence that begins with the path. */
export interface SourceProblem {
  code: "unreadable" | "changed" | "invalid_name";
  path: string;
  reason: string;
}

export interface Scan<Entry extends SourceEntry = SourceEntry> {
  /** In any order. Only empty folders need an entry. */
  entries: Entry[];
  /** How many files were left out as junk or by ignore rules. */
  ignored: number;
  problems: SourceProblem[];
}

/** Where an upload's files come from. */
export interface DataSource<Entry extends SourceEntry = SourceEntry> {
  scan(options?: { signal?: AbortSignal }): Promise<Scan<Entry>>;
  /** All of a small file. */
  read(entry: Entry): Uint8Array | Promise<Uint8Array>;
  /** The bytes [start, end) of a larger file, to be read when they are needed. */
  slice(entry: Entry, start: number, end: number): Blob | ReadableStream<Uint8Array>;
}

export interface SourceOptions {
  /** False keeps junk such as .DS_Store in, and passes over .sluiceignore files. */
  ignore?: boolean;
}

const HEADINGS = { unreadable: "Unreadable item", changed: "Changed item", invalid_name: "Invalid name" };

export function issueOf({ code, path, reason }: SourceProblem, target: string): Issue {
  const shown = printable(target + path);
  return { code, path: shown, message: `${HEADINGS[code]}: ${shown} ${reason}` };
}

/** Ends an upload with a failed result that names the file. */
export class SourceError extends SluiceError {
  readonly problem: SourceProblem;

  constructor(problem: SourceProblem) {
    super("local_file", issueOf(problem, "").message);
    this.problem = problem;
  }
}

export function changed({ path }: SourceEntry): SourceError {
  return new SourceError({
    code: "changed",
    path,
    reason: "changed during the upload; run it again once it is written",
  });
}
