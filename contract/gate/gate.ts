import { type Flaw, noteFlaws } from "../contents/flaws.ts";
import { type ExampleRef, Findings, type FindingsState } from "../findings.ts";
import { isFolder } from "../paths.ts";
import type { Issue } from "../wire/report.ts";
import { shorten } from "../wording.ts";
import { hintFor } from "./hints.ts";
import { isBounded, type Level, type Rule, rulesFor } from "./rules.ts";

/** How many of a folder's direct children each bounded rule takes, by rule id. Zeros are left out. */
export type Counts = Record<number, number>;

/** A folder that has been entered and not yet left. */
interface Frame {
  key: string;
  /** Every level that applies here. None means that anything goes. */
  levels: number[];
  counts: Counts;
  skipped?: boolean;
  /** For the hints of missing items: an unexpected name that nearly met a rule, by rule id. */
  nearMisses?: Record<number, string>;
  /** For an unexpected folder: how many of its children would fit in its own place. */
  wrapper?: { issue: ExampleRef; fit: number; seen: number };
}

/** Plain JSON whose size depends on the schema and the depth, never on the number of paths. */
export interface GateState {
  frames: Frame[];
  findings: FindingsState;
}

const WRAPPER_SAMPLE = 50;

/**
 * Judges a tree, or a change to one, from its keys in byte order. Each call concerns a direct child of
 * `folder`; call `leave` when a folder's children are done, and last of all for the root.
 *
 * A change need only visit the folders it touches: `leave` returns a folder's counts, and `enter` takes
 * them back.
 */
export class Gate {
  readonly findings: Findings;
  readonly #levels: Level[];
  readonly #frames: Frame[];
  readonly #tellsCounts: boolean;

  /** Without `tellsCounts` a report does not say how many items a folder has, since some may be another's. */
  constructor(
    levels: Level[],
    state: GateState = Gate.start(levels),
    { tellsCounts = true }: { tellsCounts?: boolean } = {},
  ) {
    this.#tellsCounts = tellsCounts;
    this.#levels = levels;
    this.#frames = state.frames;
    this.findings = new Findings(state.findings);
  }

  /** The state before the first key. The gate that is given it keeps it up to date. */
  static start(levels: Level[], rootCounts: Counts = {}): GateState {
    const root = { key: "/", levels: levels.length > 0 ? [0] : [], counts: { ...rootCounts } };
    return { frames: [root], findings: new Findings().state };
  }

  get folder(): string {
    return this.#top.key;
  }

  get #top(): Frame {
    return this.#frames[this.#frames.length - 1] as Frame;
  }

  /** Counts a new item, and enters it if it is a folder. Returns false if it was skipped instead. */
  add(key: string, maySkip = false): boolean {
    const frame = this.#top;
    const name = key.slice(frame.key.length);
    if (frame.wrapper) this.#sampleWrapper(frame.wrapper, name);
    const { rules, refusedBy } = this.#match(name);
    const skipped = frame.skipped === true || (refusedBy !== null && maySkip);
    const issue = refusedBy && this.#unexpected(key, name, refusedBy, !skipped);
    if (!skipped) this.#count(rules, 1);
    if (isFolder(key)) {
      const inner: Frame = { key, levels: skipped ? [] : levelsOf(rules), counts: {}, skipped };
      if (issue) inner.wrapper = { issue, fit: 0, seen: 0 };
      this.#frames.push(inner);
    }
    return !skipped;
  }

  /** Reports what is wrong with a file's size or contents. Returns false if it is to be skipped for that. */
  admits(key: string, flaws: Flaw[], maySkip: boolean): boolean {
    if (flaws.length === 0 || this.#top.skipped) return true;
    noteFlaws(this.findings, key, flaws, !maySkip);
    return !maySkip;
  }

  /** Enters a folder that is already counted, with the counts that `leave` once gave for it. */
  enter(key: string, counts: Counts): void {
    const { rules } = this.#match(key.slice(this.folder.length));
    this.#frames.push({ key, levels: levelsOf(rules), counts: { ...counts } });
  }

  /** Uncounts an item. What a removed folder held needs no call. */
  remove(key: string): void {
    this.#count(this.#match(key.slice(this.folder.length)).rules, -1);
  }

  leave(): Counts {
    const frame = this.#frames.pop() as Frame;
    if (frame.levels.length > 0) this.#checkCounts(frame);
    const { wrapper } = frame;
    if (wrapper && wrapper.fit * 2 > wrapper.seen && !this.#nearlyMetARule(frame.key)) {
      const fix = this.#frames.length === 1 ? "give that folder itself, not its parent" : "move them one folder up";
      this.findings.setHint(wrapper.issue, `its contents are what the schema expects here; ${fix}`);
    }
    return frame.counts;
  }

  #level(id: number): Level {
    return this.#levels[id] as Level;
  }

  #match(name: string, frame = this.#top): { rules: Rule[]; refusedBy: Level | null } {
    let rules: Rule[] = [];
    let refusedBy: Level | null = null;
    for (const id of frame.levels) {
      const taken = rulesFor(this.#level(id), name);
      if (taken.length === 0) refusedBy ??= this.#level(id);
      rules = rules.length === 0 ? taken : rules.concat(taken);
    }
    return { rules, refusedBy };
  }

  #count(rules: Rule[], change: number): void {
    const { counts } = this.#top;
    for (const rule of rules) {
      if (!isBounded(rule)) continue;
      counts[rule.id] = (counts[rule.id] ?? 0) + change;
      if (counts[rule.id] === 0) delete counts[rule.id];
    }
  }

  #unexpected(key: string, name: string, level: Level, fatal: boolean): ExampleRef | null {
    const frame = this.#top;
    // Grouping by ending keeps one odd mistake from hiding among 200,000 of another kind.
    const ending = isFolder(name) ? "/" : (/\.[A-Za-z][^.]{0,7}$/.exec(name)?.[0].replace(/\d+/g, "0") ?? "");
    const describe = (): Omit<Issue, "code"> => {
      const outer = this.#frames.at(-2)?.levels[0];
      const hint = hintFor(name, level, outer === undefined ? undefined : this.#level(outer), frame.key === "/");
      if (hint.rule) frame.nearMisses = { [hint.rule.id]: name, ...frame.nearMisses };
      return { path: key, message: `Unexpected item: ${key}`, hint: hint.text };
    };
    return this.findings.add("unexpected", `${level.id} ${ending}`, describe, fatal);
  }

  /** Costs what the folder holds and needs, however many optional nodes its levels have. */
  #checkCounts(frame: Frame): void {
    // Overlapping nodes can break in the same words, which are said once.
    const said = new Set<string>();
    const say = (sentence: string, rule: Rule, found: number): void => {
      if (!said.has(sentence)) this.#miscounted(frame, rule, found);
      said.add(sentence);
    };
    for (const id of frame.levels) {
      const { required, capped } = this.#level(id);
      for (const rule of required) {
        const found = frame.counts[rule.id] ?? 0;
        if (found < rule.min) say(rule.label, rule, found);
      }
      if (capped.size === 0) continue;
      for (const [ruleId, found] of Object.entries(frame.counts)) {
        const rule = capped.get(Number(ruleId));
        if (rule && found > rule.max) say(`${rule.label}\n${found}\n${rule.max}`, rule, found);
      }
    }
  }

  #miscounted(frame: Frame, rule: Rule, found: number): void {
    const tooMany = found > rule.max;
    this.findings.add(tooMany ? "too_many" : "missing", `${rule.id}`, () => {
      const path = frame.key + shorten(rule.label, 1000);
      const description = rule.description && { description: shorten(rule.description, 500) };
      const count = this.#tellsCounts ? `found ${found}, ` : "";
      if (tooMany) {
        return { path, message: `Too many items: ${path} (${count}at most ${rule.max})`, ...description };
      }
      const nearMiss = frame.nearMisses?.[rule.id];
      const shortfall = rule.min > 1 && `${count}at least ${rule.min} needed`;
      const hint = nearMiss === undefined ? shortfall : `${nearMiss} is there, which nearly matches`;
      return { path, message: `Missing required item: ${path}`, ...(hint && { hint }), ...description };
    });
  }

  #sampleWrapper(wrapper: NonNullable<Frame["wrapper"]>, name: string): void {
    if (wrapper.seen >= WRAPPER_SAMPLE) return;
    wrapper.seen++;
    if (this.#match(name, this.#frames.at(-2)).refusedBy === null) wrapper.fit++;
  }

  #nearlyMetARule(key: string): boolean {
    return Object.values(this.#top.nearMisses ?? {}).includes(key.slice(this.folder.length));
  }
}

function levelsOf(rules: Rule[]): number[] {
  const levels: number[] = [];
  for (const rule of rules) if (rule.children) levels.push(rule.children.id);
  return levels;
}
