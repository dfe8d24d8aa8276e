// The address bar is the console's state: every page has an address that can be bookmarked and shared.
import { Store } from "./store.ts";

export interface Place {
  /** The steps of the path, decoded. A closing slash gives an empty last one. */
  steps: string[];
  query: URLSearchParams;
}

export type Parameters = Record<string, string | number | undefined>;

function decoded(step: string): string {
  try {
    return decodeURIComponent(step);
  } catch {
    return step;
  }
}

function here(): Place {
  return { steps: location.pathname.split("/").slice(1).map(decoded), query: new URLSearchParams(location.search) };
}

export const place = new Store(here());

/** Set while a page holds edits that leaving it would lose. */
export const unsaved = { edits: false };

export function go(href: string, { replace = false } = {}): void {
  if (unsaved.edits && !confirm("Leave this page? Your edits are not saved.")) return;
  const samePage = new URL(href, location.href).pathname === location.pathname;
  history[replace ? "replaceState" : "pushState"](null, "", href);
  place.value = here();
  if (samePage) return;
  scrollTo(0, 0);
  document.querySelector("main")?.focus({ preventScroll: true });
}

export function followLinks(): void {
  addEventListener("popstate", () => {
    place.value = here();
  });
  addEventListener("beforeunload", (event) => unsaved.edits && event.preventDefault());
  addEventListener("click", (event) => {
    const link = (event.target as Element).closest?.("a");
    const plain = event.button === 0 && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
    if (!link || !plain || link.hasAttribute("download") || !link.getAttribute("href")?.startsWith("/")) return;
    event.preventDefault();
    go(link.href);
  });
}

/** `path` is an item's path, which follows the steps. */
export function hrefOf(steps: string[], path = "", parameters: Parameters = {}): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== "");
  const query = new URLSearchParams(given as string[][]).toString();
  const all = [...steps, ...path.split("/").slice(1)];
  return `/${all.map(encodeURIComponent).join("/")}${query && "?"}${query}`;
}

export function numberIn(query: URLSearchParams, name: string): number | undefined {
  const text = query.get(name) ?? "";
  return /^\d+$/.test(text) ? Number(text) : undefined;
}
