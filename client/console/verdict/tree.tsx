import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { isFolder, keyOf } from "../../../contract/paths.ts";
import { counted, formatBytes, printable } from "../../../contract/wording.ts";
import type { Issue, IssueCode, SourceEntry } from "../../index.ts";
import { Icon } from "../ui/icon.tsx";
import { Name } from "../ui/text.tsx";
import { type Branch, branchesOf, countOf, isTroubled, type Leaf, remarksOn, withExamples } from "./branches.ts";

const LABELS: Record<IssueCode, string> = {
  missing: "Missing",
  unexpected: "Unexpected",
  too_many: "Too many",
  too_small: "Too small",
  too_large: "Too large",
  invalid_json: "Not JSON",
  invalid_field: "Wrong field",
  conflict: "Conflict",
  invalid_name: "Invalid name",
  unreadable: "Unreadable",
  changed: "Changed",
};

/** Of the items that have no issue, a folder shows this many at first, and then so many more at a time. */
const SOUND_ROWS = { first: 6, more: 100 };

interface TreeProps {
  issues: Issue[];
  /** The files that were offered, relative to `target`. */
  entries?: SourceEntry[];
  target?: string;
}

export function VerdictTree({ issues, entries, target = "/" }: TreeProps): VNode {
  const marks = useMemo(() => withExamples(issues), [issues]);
  const leaves = useMemo(
    () => (entries ?? []).map(({ path, size }) => ({ path: keyOf(target + path), size })),
    [entries, target],
  );
  return (
    <section class="card tree" aria-label="Verdict">
      <Level folder="/" leaves={leaves} issues={marks} target={keyOf(target)} />
    </section>
  );
}

interface LevelProps {
  folder: string;
  leaves: Leaf[];
  issues: Issue[];
  target: string;
}

function Level({ folder, leaves, issues, target }: LevelProps): VNode {
  const branches = useMemo(() => branchesOf(folder, leaves, issues), [folder, leaves, issues]);
  const [room, setRoom] = useState(SOUND_ROWS.first);
  let sound = 0;
  const shown = branches.filter((branch) => isTroubled(branch) || ++sound <= room);
  return (
    <ul>
      {shown.map((branch) => (
        <Twig key={branch.name} branch={branch} target={target} />
      ))}
      {sound > room && (
        <li>
          <button type="button" class="line rest" onClick={() => setRoom(room + SOUND_ROWS.more)}>
            and {counted(sound - room, "more item")}
          </button>
        </li>
      )}
    </ul>
  );
}

function Twig({ branch, target }: { branch: Branch; target: string }): VNode {
  const { name, path, absent, own, leavesBelow, issuesBelow } = branch;
  const [chosen, setOpen] = useState<boolean>();
  const open = chosen ?? (issuesBelow.length > 0 || target.startsWith(path));
  const inside = countOf(issuesBelow);
  const tone = own.length === 0 ? "" : own[0]?.code === "missing" ? "missing" : "marked";
  const remarks = own.flatMap(remarksOn);
  const line = (
    <>
      <Icon name={isFolder(name) ? "folder" : "file"} />
      <span class="what">
        <Name of={name} />
        {[...new Set(own.map(({ code }) => code))].map((code) => (
          <span key={code} class={`badge ${code === "missing" ? "warn" : "bad"}`}>
            {LABELS[code]}
          </span>
        ))}
        {inside > 0 && <small class="muted">{counted(inside, "problem")} inside</small>}
        {remarks.map((remark) => (
          <span key={remark} class="remark">
            {printable(remark)}
          </span>
        ))}
      </span>
      {!absent && (
        <small class="muted wide">{isFolder(name) ? counted(branch.files, "file") : formatBytes(branch.size)}</small>
      )}
    </>
  );
  if (leavesBelow.length + issuesBelow.length === 0)
    return (
      <li>
        <div class={`line ${tone}`}>{line}</div>
      </li>
    );
  return (
    <li>
      <button type="button" class={`line ${tone}`} aria-expanded={open} onClick={() => setOpen(!open)}>
        <Icon name="chevron" />
        {line}
      </button>
      {open && <Level folder={path} leaves={leavesBelow} issues={issuesBelow} target={target} />}
    </li>
  );
}
