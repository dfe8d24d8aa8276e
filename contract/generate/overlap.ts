// Settles the names that more than one group would take.
import { compileRules, type Level, rulesFor } from "../gate/rules.ts";
import { Pattern } from "../pattern/pattern.ts";
import { isLong, nameGroup, openGroupOf } from "./groups.ts";
import { addTo, groupBy, partition } from "./lists.ts";
import { type Entry, type Group, holdersOf, type Place } from "./place.ts";

/** A group of up to this many names gives way to an open pattern by becoming names. */
const FEW = 3;

/** For files: drops the optional groups whose names an open pattern takes anyway. */
export function withoutRedundant(open: Group[], closed: Group[], place: Place): Group[] {
  const takers = groupBy(
    open.filter((group) => !isLong(group)),
    ({ entries }) => entries[0]?.extension,
  );
  const gained = new Map<Group, Entry[][]>();
  const kept = closed.filter(({ entries, needed }) => {
    const taker =
      needed === 0 &&
      takers.get(entries[0]?.extension)?.find((group) => {
        const pattern = new Pattern(group.pattern as string);
        return entries.every(({ name }) => pattern.matches(name));
      });
    if (taker) addTo(gained, taker, entries);
    return !taker;
  });
  const grown = (group: Group): Group =>
    openGroupOf([group.entries, ...(gained.get(group) ?? [])].flat(), group.pattern as string, place);
  return [...open.map((group) => (gained.has(group) ? grown(group) : group)), ...kept];
}

/**
 * For folders: the gate applies the children of every pattern that matches one, so none may match two.
 * A name is safe, since it hides the item from all patterns.
 */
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
      needed: Number(holdersOf(entries).length === place.examples.length),
    };
  });
  return [...names, ...united];
}
