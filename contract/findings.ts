import { compareKeys } from "./paths.ts";
import type { Issue, IssueCode, Report } from "./wire/report.ts";

/** Up to this many issues under one rule are listed one by one; more become one entry. */
const LISTED_PER_RULE = 20;
const EXAMPLES_SHOWN = 3;
/** Past half of this many characters, rules keep one example. Past all of it, new rules share one entry. */
const CHARACTER_BUDGET = 300_000;
/** In the order in which a report lists them. */
export const ISSUE_CODES = [
  "unreadable",
  "changed",
  "invalid_name",
  "conflict",
  "missing",
  "unexpected",
  "too_many",
  "too_small",
  "too_large",
  "invalid_json",
  "invalid_field",
] as const;

interface Group {
  count: number;
  examples: Issue[];
}

/** Plain JSON of bounded size, so that a check can be saved and taken up again. */
export interface FindingsState {
  groups: Record<string, Group>;
  characters: number;
  fatal: boolean;
}

/** Where a kept example is: its group and its place there. */
export type ExampleRef = [group: string, index: number];

/** Collects any number of issues in bounded memory, with an exact count for each rule. */
export class Findings {
  readonly state: FindingsState;

  constructor(state: FindingsState = { groups: {}, characters: 0, fatal: false }) {
    this.state = state;
  }

  /** Counts an issue under `rule`. `describe` runs only if the issue is kept as an example. */
  add(code: IssueCode, rule: string, describe: () => Omit<Issue, "code">, fatal = true): ExampleRef | null {
    const { state } = this;
    state.fatal ||= fatal;
    let key = `${code} ${rule}`;
    if (!state.groups[key] && state.characters > CHARACTER_BUDGET) key = code;
    const group = state.groups[key] ?? { count: 0, examples: [] };
    state.groups[key] = group;
    group.count++;
    const room = state.characters < CHARACTER_BUDGET / 2 ? LISTED_PER_RULE : 1;
    if (group.examples.length >= room) return null;
    const issue = { code, ...describe() };
    state.characters += JSON.stringify(issue).length + key.length;
    return [key, group.examples.push(issue) - 1];
  }

  setHint([group, index]: ExampleRef, hint: string): void {
    const issue = this.state.groups[group]?.examples[index];
    if (issue) issue.hint = hint;
  }

  report(warnings: string[] = []): Report {
    const issues = Object.entries(this.state.groups)
      .flatMap(([key, group]) => entriesOf(group, key.includes(" ")))
      .sort(compareIssues);
    return { ok: !this.state.fatal, errors: issues.map((issue) => issue.message), issues, warnings };
  }
}

function compareIssues(a: Issue, b: Issue): number {
  const byCode = ISSUE_CODES.indexOf(a.code) - ISSUE_CODES.indexOf(b.code);
  return byCode || compareKeys(a.path, b.path) || compareKeys(a.message, b.message);
}

function entriesOf({ count, examples }: Group, oneRule: boolean): Issue[] {
  const [first] = examples;
  if (!first || count === examples.length) return examples;
  const paths = examples.slice(0, EXAMPLES_SHOWN + 1).map((issue) => issue.path);
  const such = paths.length > 1 ? `, such as ${paths.slice(1).join(", ")}` : "";
  const more = `and ${(count - 1).toLocaleString("en-US")} more ${oneRule ? "like it" : "under other rules"}${such}`;
  return [{ ...first, message: `${first.message} (${more})`, count, examples: paths }];
}
