// Small operations on lists that the generator's steps share.

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) addTo(groups, keyOf(item), item);
  return groups;
}

export function addTo<T, K>(groups: Map<K, T[]>, key: K, item: T): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

export function partition<T>(items: T[], fits: (item: T) => boolean): [T[], T[]] {
  const groups = groupBy(items, fits);
  return [groups.get(true) ?? [], groups.get(false) ?? []];
}

export function sum<T>(items: Iterable<T>, amount: (item: T) => number): number {
  let total = 0;
  for (const item of items) total += amount(item);
  return total;
}

export function allSame<T>(items: T[], keyOf: (item: T) => unknown = (item) => item): boolean {
  const first = items.length > 0 && keyOf(items[0] as T);
  return items.every((item) => keyOf(item) === first);
}

/** At most `count` items, taken evenly from the whole list. */
export function spread<T>(items: T[], count: number): T[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, at) => items[Math.floor((at * items.length) / count)] as T);
}

/** Each once, and sorted. */
export function charactersIn(texts: string[]): string[] {
  const seen = new Set<string>();
  for (const text of texts) for (const char of text) seen.add(char);
  return [...seen].sort();
}
