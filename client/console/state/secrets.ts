// The key and the link's token. Both arrive in the address's fragment, which browsers send to no server.
import { Store } from "./store.ts";

export interface Secrets {
  key: string | null;
  /** While this is set, the tab shows what the link opens. */
  link: string | null;
}

const KEY = "sluice.key";
const LINK = "sluice.link";
export const LINK_PAGE = "link";

/** A browser may refuse its storage to a page. The secret then lasts until the next reload. */
export function stored(area: "sessionStorage" | "localStorage", name: string, value?: string | null): string | null {
  try {
    if (value === null) window[area].removeItem(name);
    else if (value !== undefined) window[area].setItem(name, value);
    return window[area].getItem(name);
  } catch {
    return null;
  }
}

export const secrets = new Store<Secrets>({
  key: stored("sessionStorage", KEY) ?? stored("localStorage", KEY),
  link: stored("sessionStorage", LINK),
});

/** Null signs out. */
export function keepKey(key: string | null, remember = false): void {
  stored("sessionStorage", KEY, key);
  stored("localStorage", KEY, remember ? key : null);
  secrets.value = { ...secrets.value, key };
}

/** Moves a secret out of the address bar, and so out of the tab's history. Says whether there was one. */
export function takeSecret(): boolean {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const [key, link] = [fragment.get("key"), fragment.get("link")];
  if (key === null && link === null) return false;
  history.replaceState(null, "", link === null ? location.pathname + location.search : `/${LINK_PAGE}/`);
  if (link === null) stored("sessionStorage", KEY, key);
  else stored("sessionStorage", LINK, link);
  secrets.value = { ...secrets.value, ...(link === null ? { key } : { link }) };
  return true;
}
