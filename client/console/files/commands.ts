// The commands that fetch what a page shows.
import type { Item } from "../../index.ts";

/** One word for a POSIX shell, whatever it holds. */
export function shellWord(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

export interface Whereabouts {
  origin: string;
  project: string;
  collection: string;
  version?: number;
}

export function commandsFor(
  item: Item,
  { origin, project, collection, version }: Whereabouts,
): { sluice: string; curl?: string } {
  const address = `${project}/${collection}${item.item_uri}`;
  const options = `${version ? ` --version ${version}` : ""}${address.startsWith("-") ? " --" : ""}`;
  const folder = item.is_folder ? `./${item.item_uri === "/" ? collection : item.name}` : ".";
  const sluice = `sluice download${options} ${shellWord(address)} ${shellWord(folder)}`;
  if (item.is_folder) return { sluice };
  const query = new URLSearchParams({ path: item.item_uri, ...(version && { version: `${version}` }) });
  const url = `${origin}/api/projects/${encodeURIComponent(project)}/collections/${encodeURIComponent(collection)}/content?${query}`;
  const curl = `curl -f -H "Authorization: Bearer $SLUICE_API_KEY" -o ${shellWord(`./${item.name}`)} ${shellWord(url)}`;
  return { sluice, curl };
}
