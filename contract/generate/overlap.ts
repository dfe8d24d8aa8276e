// The gate applies the children of every pattern that matches a folder, so no folder may match two.
// A name is safe, since it hides the item from all patterns.
import { compileRules, type Level, rulesFor } from "../gate/rules.ts";
import { nameGroup } from "./groups.ts";
import { partition } from "./lists.ts";
import { countHolders, type Group, type Place } from "./place.ts";

/** A group of up to this many names gives way to an open pattern by becoming names. */
const FEW = 3;

export function withoutOverlap(groups: Group[], place: Place): Group[] {
  const [patterns, names] = partition(groups, ({ pattern }) => pattern !== null);
  if (patterns.length < 2) return groups;
  const level = compileRules(patterns.map(({ pattern }) => ({ pattern: pattern as string })))[0] as Level;
  const takers = patterns.map(({ entries }) => entries.map(({ name }) => rulesFor(level, name).map(({ id }) => id)));
  const isCovered = (id: number): boolean =>
    (takers[id] as number[][]).some((ids) => ids.some((other) => other !== id && patterns[other]?.open));
  const gone = patterns.map(({ entries }, id) => entries.length <= FEW && isCovered(id));
  const leaders = patterns.map((_, id) => id);
  const leaderOf = (id: number): number => (leaders[id] === id ? id : leaderOf(leaders[id] as number));
  takers.forEach((byName, id) => {
    if (gone[id]) return;
    for (const other of new Set(byName.flat())) if (!gone[other]) leaders[leaderOf(other)] = leaderOf(id);
  });
  const kept = new Map<number, number[]>();
  patterns.forEach(({ entries }, id) => {
    if (gone[id]) names.push(...entries.map((entry) => nameGroup(entry, place)));
    else kept.set(leaderOf(id), [...(kept.get(leaderOf(id)) ?? []), id]);
  });
  const united = [...kept.values()].map((ids): Group => {
    const members = ids.map((id) => patterns[id] as Group);
    if (members.length === 1) return members[0] as Group;
    const widest = ids.find((wide) => ids.every((id) => takers[id]?.every((found) => found.includes(wide))));
    const either = `(?:${members.map(({ pattern }) => pattern).join("|")})`;
    const entries = members.flatMap((member) => member.entries);
    return {
      entries,
      pattern: widest === undefined ? either : (patterns[widest] as Group).pattern,
      open: members.some(({ open }) => open),
      needed: Number(countHolders(entries) === place.examples.length),
    };
  });
  return [...names, ...united];
}
