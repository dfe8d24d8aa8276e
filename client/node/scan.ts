// Lists a folder on disk. Calls are synchronous, which is several times faster on small files, and the
// event loop gets a turn between folders.
import {
  accessSync,
  constants,
  type Dirent,
  lstatSync,
  readdirSync,
  readFileSync,
  realpathSync,
  type Stats,
  statSync,
} from "node:fs";
import { basename, join, resolve, sep } from "node:path";
import { setImmediate } from "node:timers/promises";
import { SluiceError } from "../../contract/errors.ts";
import { IGNORE_FILE, isJunk } from "../../contract/junk.ts";
import { IgnoreRules } from "../sources/ignore-rules.ts";
import type { Scan, SourceOptions, SourceProblem } from "../sources/source.ts";
import { codeOf, diskError, diskReason } from "./disk-errors.ts";

export interface ScanOptions extends SourceOptions {
  /** Follows symbolic links that lead out of the folder too. */
  allowOutsideLinks?: boolean;
  signal?: AbortSignal;
}

export interface DiskScan extends Scan {
  /** The folder that the entries' paths start from. */
  root: string;
}

const ENTRIES_PER_TURN = 2000;

/** A folder to list: its relative path, and the real paths of it and the folders that it was reached through. */
interface Visit {
  path: string;
  real: string;
  above?: Visit;
}

/** Without `sizes`, every size is 0 and files are not looked at one by one. */
export async function scanPath(path: string, options: ScanOptions & { sizes?: boolean } = {}): Promise<DiskScan> {
  // An unset shell variable must not stand for the working folder.
  if (typeof path !== "string" || path === "") throw new SluiceError("usage", "No folder was named; give its path.");
  options.signal?.throwIfAborted();
  const whole = resolve(path);
  let stats: Stats;
  try {
    stats = statSync(whole);
    accessSync(whole, constants.R_OK);
  } catch (error) {
    throw diskError(path, error);
  }
  if (stats.isDirectory()) return new Scanner(whole, options).run();
  const scan: DiskScan = { root: resolve(whole, ".."), entries: [], ignored: 0, problems: [] };
  if (stats.isFile()) scan.entries.push({ path: basename(whole), size: stats.size });
  else scan.problems.push({ code: "unreadable", path: basename(whole), reason: SPECIAL });
  return scan;
}

const SPECIAL = `is a socket, pipe or device; remove it, or list it in ${IGNORE_FILE}`;
const LEAVES =
  "is a link that leaves the folder; allow that with --allow-outside-links (allowOutsideLinks in code), or remove it";

class Scanner {
  readonly #scan: DiskScan;
  readonly #options: ScanOptions & { sizes?: boolean };
  readonly #rules = new IgnoreRules();
  readonly #pending: Visit[];
  readonly #inside: string;

  constructor(root: string, options: ScanOptions & { sizes?: boolean }) {
    const real = realpathSync(root);
    this.#scan = { root, entries: [], ignored: 0, problems: [] };
    this.#options = options;
    this.#pending = [{ path: "", real }];
    this.#inside = join(real, sep);
  }

  async run(): Promise<DiskScan> {
    let turnAt = ENTRIES_PER_TURN;
    for (let visit = this.#pending.pop(); visit; visit = this.#pending.pop()) {
      this.#guarded(visit.path, () => this.#list(visit));
      if (this.#scan.entries.length < turnAt) continue;
      turnAt = this.#scan.entries.length + ENTRIES_PER_TURN;
      await setImmediate();
      this.#options.signal?.throwIfAborted();
    }
    return this.#scan;
  }

  #guarded(path: string, work: () => void): void {
    try {
      work();
    } catch (error) {
      if (error instanceof SluiceError) throw error;
      // Node reads a name that is not UTF-8 with this mark in it, and then cannot find it.
      if (path.includes("\ufffd") && codeOf(error) === "ENOENT")
        this.#problem(path, "is not UTF-8; rename it", "invalid_name");
      else this.#problem(path, diskReason(error));
    }
  }

  #problem(path: string, reason: string, code: SourceProblem["code"] = "unreadable"): void {
    this.#scan.problems.push({ code, path, reason });
  }

  #list(visit: Visit): void {
    const children = readdirSync(visit.real, { withFileTypes: true });
    const { ignore = true } = this.#options;
    if (ignore && children.some((child) => child.name === IGNORE_FILE)) {
      this.#guarded(visit.path + IGNORE_FILE, () => this.#readRules(visit));
    }
    const before = this.#scan.entries.length + this.#pending.length;
    for (const child of children) {
      const path = visit.path + child.name;
      const place = visit.real + sep + child.name;
      if (ignore && (isJunk(child.name) || this.#rules.excludes(child.isDirectory() ? `${path}/` : path))) {
        this.#scan.ignored += child.isDirectory() ? countFiles(place) : 1;
      } else this.#guarded(path, () => this.#take(child, path, place, visit));
    }
    const empty = this.#scan.entries.length + this.#pending.length === before;
    if (empty && visit.path) this.#scan.entries.push({ path: visit.path, size: 0 });
  }

  #readRules({ path, real }: Visit): void {
    const file = join(real, IGNORE_FILE);
    // Reading a pipe would block for ever.
    if (statSync(file).isFile()) this.#rules.add(path, readFileSync(file));
    else this.#problem(path + IGNORE_FILE, "is not a plain file; remove it");
  }

  #take(kind: Dirent | Stats, path: string, place: string, above: Visit): void {
    if (kind.isDirectory()) this.#pending.push({ path: `${path}/`, real: place, above });
    else if (kind.isSymbolicLink()) this.#follow(path, place, above);
    else if (!kind.isFile()) this.#problem(path, SPECIAL);
    else if (this.#options.sizes === false && !path.includes("\ufffd")) this.#scan.entries.push({ path, size: 0 });
    else {
      const { size, mode } = statSync(place);
      if ((mode & 0o444) !== 0o444) accessSync(place, constants.R_OK);
      this.#scan.entries.push({ path, size });
    }
  }

  #follow(path: string, place: string, above: Visit): void {
    const target = statSync(place, { throwIfNoEntry: false });
    // Throws if it is the link itself that cannot be found.
    if (!target) lstatSync(place);
    const real = target && realpathSync(place);
    if (!target || !real) this.#problem(path, "is a link to nothing; mend or remove it");
    else if (target.isDirectory() && this.#rules.excludes(`${path}/`)) this.#scan.ignored++;
    else if (!this.#options.allowOutsideLinks && !join(real, sep).startsWith(this.#inside)) {
      this.#problem(path, LEAVES);
    } else if (leadsBack(real, above)) this.#problem(path, "is a link that loops; remove it");
    else this.#take(target, path, real, above);
  }
}

function leadsBack(real: string, visit: Visit | undefined): boolean {
  return visit !== undefined && (join(visit.real, sep).startsWith(join(real, sep)) || leadsBack(real, visit.above));
}

/** What cannot be read in an ignored folder is no problem, and is not counted. */
function countFiles(folder: string): number {
  try {
    const children = readdirSync(folder, { withFileTypes: true });
    return children.reduce((sum, child) => sum + (child.isDirectory() ? countFiles(join(folder, child.name)) : 1), 0);
  } catch {
    return 0;
  }
}
