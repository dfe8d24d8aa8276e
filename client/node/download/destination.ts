// Writes below one folder and never outside it. A file gets its name only once it is whole.
import { randomBytes } from "node:crypto";
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join, sep } from "node:path";
import { SluiceError } from "../../../contract/errors.ts";
import { keyOf, parentOf, pathProblem, withoutSlash } from "../../../contract/paths.ts";
import { breaksOnWindows, foldCase } from "../../../contract/portability.ts";
import { SMALL_FILE_BYTES } from "../../../contract/storage.ts";
import { codeOf, diskError } from "../disk-errors.ts";
import { sha256Of, sha256OfFile } from "../hash.ts";
import { isRunning } from "../processes.ts";

const TEMPORARY = /^\.sluice-(\d+)-[0-9a-f]{8}-\d+$/;

/** Why a path is not written, as the end of a sentence that begins with it. */
export class Unwritable extends SluiceError {
  constructor(reason: string) {
    super("local_file", reason);
  }
}

export class Destination {
  readonly #root: string;
  /** Folders known to be real, and whether they were made just now and so hold nothing older. */
  readonly #folders = new Map<string, boolean>();
  /** On a disk that ignores letter case: the paths so far, by their folded form. */
  readonly #spellings: Map<string, string> | undefined;
  readonly #temporary = `.sluice-${process.pid}-${randomBytes(4).toString("hex")}-`;
  #temporaries = 0;

  constructor(root: string) {
    this.#root = join(root, sep);
    try {
      this.#folders.set("", mkdirSync(root, { recursive: true }) !== undefined);
      this.#sweep("");
      const probe = `${this.#temporary}case`;
      writeFileSync(this.#root + probe, "", { flag: "wx" });
      if (existsSync(this.#root + probe.toUpperCase())) this.#spellings = new Map();
      rmSync(this.#root + probe);
    } catch (error) {
      throw diskError(root, error);
    }
  }

  /** Makes the folder, or the one that the file lies in. Throws if this disk cannot safely hold the path. */
  prepare(path: string): void {
    const problem = pathProblem(path);
    if (problem) throw new Unwritable("is not a safe path; check the server");
    if (process.platform === "win32" && breaksOnWindows(path))
      throw new Unwritable("cannot be written on Windows; use `sluice cat`");
    if (path.endsWith("/")) this.#folder(path);
    else {
      this.#folder(parentOf(path));
      this.#reserve(path);
    }
  }

  #reserve(path: string): void {
    if (!this.#spellings) return;
    const folded = foldCase(keyOf(withoutSlash(path)));
    const other = this.#spellings.get(folded) ?? path;
    if (other !== path)
      throw new Unwritable(`would overwrite ${other}, since this disk ignores letter case; use another`);
    this.#spellings.set(folded, path);
  }

  #folder(path: string): void {
    if (this.#folders.has(path)) return;
    this.#folder(parentOf(path));
    this.#reserve(path);
    const place = this.#root + withoutSlash(path);
    try {
      mkdirSync(place);
      this.#folders.set(path, true);
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
      if (!lstatSync(place).isDirectory())
        throw new Unwritable(`needs the folder ${path}, where a link or file is; move that`);
      this.#folders.set(path, false);
      this.#sweep(path);
    }
  }

  /** Removes the temporary files of a download that was killed. */
  #sweep(folder: string): void {
    for (const name of readdirSync(this.#root + folder)) {
      const owner = TEMPORARY.exec(name)?.[1];
      if (owner && !isRunning(Number(owner))) rmSync(this.#root + folder + name, { force: true });
    }
  }

  async holds(path: string, size: number, sha256: string, signal: AbortSignal): Promise<boolean> {
    if (this.#folders.get(parentOf(path))) return false;
    const place = this.#root + path;
    const stats = lstatSync(place, { throwIfNoEntry: false });
    if (!stats?.isFile() || stats.size !== size) return false;
    return sha256 === (size <= SMALL_FILE_BYTES ? sha256Of(readFileSync(place)) : await sha256OfFile(place, signal));
  }

  placeOf(path: string): string {
    return this.#root + path;
  }

  /** Has `fill` write a new file beside `path`, which then takes that name. */
  async write(path: string, fill: (temporary: string) => void | Promise<void>): Promise<void> {
    const temporary = `${this.#root}${parentOf(path)}${this.#temporary}${this.#temporaries++}`;
    try {
      await fill(temporary);
      renameSync(temporary, this.#root + path);
    } catch (error) {
      rmSync(temporary, { force: true });
      throw error;
    }
  }
}
