import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";
import { Name } from "./text.tsx";

export interface Target {
  label: string;
  href: string;
  current?: boolean;
}

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · Sluice`;
  }, [title]);
}

/** The last step is where the user is, unless the trail is `open`. */
export function Crumbs({ label, trail, open }: { label: string; trail: Target[]; open?: boolean }): VNode {
  return (
    <nav class={open ? "crumbs open" : "crumbs"} aria-label={label}>
      {trail.map((step, at) => (
        <span key={step.href}>
          <a href={step.href} aria-current={!open && at === trail.length - 1 ? "page" : undefined}>
            <Name of={step.label} />
          </a>
        </span>
      ))}
    </nav>
  );
}

interface HeadingProps {
  title: string;
  above?: Target[];
  about?: ComponentChildren;
  /** The page's actions. */
  children?: ComponentChildren;
}

export function Heading({ title, above, about, children }: HeadingProps): VNode {
  useTitle(title);
  return (
    <div class="heading">
      <div class="grow">
        {above && <Crumbs label="Above this page" trail={above} open />}
        <h1>
          <Name of={title} />
        </h1>
        {about && <p class="muted">{about}</p>}
      </div>
      <div class="actions">{children}</div>
    </div>
  );
}

export function Tabs({ label, tabs }: { label: string; tabs: Target[] }): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map((tab) => (
        <a key={tab.href} href={tab.href} aria-current={tab.current ? "page" : undefined}>
          {tab.label}
        </a>
      ))}
    </nav>
  );
}
