// The gate's rules, read plainly and run slowly, to compare the real gate with. It shares no code with it.
// Patterns run as JavaScript's, so it suits only those that mean the same there as in Python.

/** "a/b.txt" and "/a/b.txt" alike become "/a/" and "/a/b.txt". Returns every item once, sorted. */
export function itemsOf(paths) {
  const items = new Set<string>();
  for (const path of paths) {
    let item = "/";
    for (const name of path.match(/[^/]+\/?/g) ?? []) {
      item += name;
      items.add(item);
    }
  }
  return [...items].sort();
}

export function isWithin(item, other) {
  return item === other || (other.endsWith("/") && item.startsWith(other));
}

function namesIn(folder, items) {
  const below = items.filter((item) => item.startsWith(folder)).map((item) => item.slice(folder.length));
  return below.filter((rest) => /^[^/]+\/?$/.test(rest));
}

function takes(node, name) {
  const spellings = [name];
  if (node.children) {
    if (!name.endsWith("/")) return false;
    spellings.push(name.slice(0, -1));
  }
  if (node.name !== undefined) return spellings.includes(node.name);
  return spellings.some((spelling) => new RegExp(`^(?:${node.pattern})$`).test(spelling));
}

function ownersOf(name, nodes) {
  const matching = nodes.filter((node) => takes(node, name));
  const naming = matching.filter((node) => node.name !== undefined);
  return naming.length > 0 ? naming : matching;
}

function issuesIn(folder, items, nodes) {
  const issues = [];
  const names = namesIn(folder, items);
  for (const name of names) {
    if (ownersOf(name, nodes).length === 0) issues.push({ code: "unexpected", path: folder + name });
  }
  for (const node of nodes) {
    const owned = names.filter((name) => ownersOf(name, nodes).includes(node));
    const path = folder + (node.name ?? node.pattern);
    if (owned.length < (node.min_occurrence ?? 0)) issues.push({ code: "missing", path });
    if (owned.length > (node.max_occurrence ?? Infinity)) issues.push({ code: "too_many", path });
    if (!node.children) continue;
    for (const name of owned) issues.push(...issuesIn(folder + name, items, node.children));
  }
  return issues;
}

/** The `{code, path}` of each issue, once and in a fixed order, so that two lists can be compared. */
export function distinct(issues) {
  const byText = new Map(issues.map(({ code, path }) => [`${code} ${path}`, { code, path }]));
  return [...byText.keys()].sort().map((text) => byText.get(text));
}

/**
 * Judges a whole tree. `skipped` holds every item left out, folders and their contents too, and `kept`
 * all the others. Both begin with "/".
 */
export function judge(paths, nodes, on_invalid = "reject") {
  const items = itemsOf(paths);
  const issues = issuesIn("/", items, nodes);
  if (on_invalid === "reject") return { ok: issues.length === 0, issues: distinct(issues), skipped: [], kept: items };

  const unexpected = issues.filter(({ code }) => code === "unexpected");
  const outermost = unexpected.filter(({ path }) => !unexpected.some((o) => o.path !== path && isWithin(path, o.path)));
  const skipped = items.filter((item) => outermost.some(({ path }) => isWithin(item, path)));
  const kept = items.filter((item) => !skipped.includes(item));
  const fatal = issuesIn("/", kept, nodes);
  return { ok: fatal.length === 0, issues: distinct([...outermost, ...fatal]), skipped, kept };
}

/** Judges an upload to the root of a valid tree. `tree` is what is stored afterwards, if it is accepted. */
export function judgeUpload(stored, offered, nodes, { mode = "merge", on_invalid = "reject" } = {}) {
  const verdict = judge(mode === "merge" ? [...stored, ...offered] : offered, nodes, on_invalid);
  return { ...verdict, tree: verdict.kept };
}
