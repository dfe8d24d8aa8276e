import type { VNode } from "preact";
import { ancestorsOf, nameOf, withoutSlash } from "../../../contract/paths.ts";
import { Crumbs } from "../ui/page.tsx";

/** The way from the top of a tree to `path`. */
export function Trail({ top, path, hrefTo }: { top: string; path: string; hrefTo(path: string): string }): VNode {
  const below = path === "/" ? [] : [...ancestorsOf(path), path];
  const steps = below.map((step) => ({ label: withoutSlash(nameOf(step)), href: hrefTo(step) }));
  return <Crumbs label="Path" trail={[{ label: top, href: hrefTo("/") }, ...steps]} />;
}
