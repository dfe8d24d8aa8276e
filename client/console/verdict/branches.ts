// Lays the gate's issues over the tree that they are about, one folder at a time.
import { compareKeys, isFolder } from "../../../contract/paths.ts";
import type { Issue } from "../../index.ts";

export interface Leaf {
  /** In NFC and from the top, as in an issue. */
  path: string;
  size: number;
}

export interface Branch {
  name: string;
  path: string;
  /** It is not among the files: it is missing, or stands for a rule. */
  absent: boolean;
  files: number;
  size: number;
  own: Issue[];
  leavesBelow: Leaf[];
  issuesBelow: Issue[];
}

/** An entry that stands for many also marks the examples that it names. */
export function withExamples(issues: Issue[]): Issue[] {
  return issues.flatMap((issue) => [
    issue,
    ...(issue.examples?.slice(1) ?? []).map((path) => ({ code: issue.code, path, message: "", count: 0 })),
  ]);
}

export function countOf(issues: Issue[]): number {
  return issues.reduce((sum, { count = 1 }) => sum + count, 0);
}

function firstName(path: string, folder: string): string {
  return path.slice(folder.length, path.indexOf("/", folder.length) + 1 || undefined);
}

/** The direct children of `folder`, in order. `leaves` and `issues` all lie below it. */
export function branchesOf(folder: string, leaves: Leaf[], issues: Issue[]): Branch[] {
  const branches = new Map<string, Branch>();
  const branchFor = (name: string, absent: boolean): Branch => {
    const known = branches.get(name);
    if (known) return known;
    const branch = { name, path: folder + name, absent, files: 0, size: 0, own: [], leavesBelow: [], issuesBelow: [] };
    branches.set(name, branch);
    return branch;
  };
  for (const leaf of leaves) {
    const branch = branchFor(firstName(leaf.path, folder), false);
    branch.files += Number(!isFolder(leaf.path));
    branch.size += leaf.size;
    if (leaf.path !== branch.path) branch.leavesBelow.push(leaf);
  }
  for (const issue of issues) {
    // A rule's pattern may hold a slash, so a path is followed only through folders that are there.
    const holder = branches.get(firstName(issue.path, folder));
    if (holder && !holder.absent && holder.path !== issue.path) holder.issuesBelow.push(issue);
    else branchFor(issue.path.startsWith(folder) ? issue.path.slice(folder.length) : issue.path, true).own.push(issue);
  }
  return [...branches.values()].sort((a, b) => compareKeys(a.name, b.name));
}

export function isTroubled({ own, issuesBelow }: Branch): boolean {
  return own.length + issuesBelow.length > 0;
}

/** What an issue says beyond its kind and its path, which the tree shows. */
export function remarksOn({ message, path, hint, description }: Issue): string[] {
  const at = message.indexOf(`: ${path}`);
  const rest = at === -1 ? message : message.slice(at + path.length + 2);
  const detail = rest
    .replace(/^[:,]?\s*/, "")
    .replace(/^\(([^()]*)\)$/, "$1")
    .replace(/^is taken/, "this name is taken");
  return [detail, hint, description].filter((remark): remark is string => Boolean(remark));
}
