import type { ComponentChildren, VNode } from "preact";
import { useContext } from "preact/hooks";
import { hasCode, messageOf, SluiceError } from "../../../contract/errors.ts";
import type { Report } from "../../index.ts";
import { keepKey } from "../state/secrets.ts";
import { SessionContext } from "../state/session.ts";
import { VerdictTree } from "../verdict/tree.tsx";
import { Icon, type IconName } from "./icon.tsx";
import { useTitle } from "./page.tsx";

interface NoticeProps {
  tone: "good" | "bad" | "warn" | "info";
  title?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

export function Notice({ tone, title, actions, children }: NoticeProps): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      <Icon name={tone} />
      <div class="grow">
        {title && <strong>{title}</strong>}
        {children && <div>{children}</div>}
      </div>
      {actions && <div class="actions">{actions}</div>}
    </div>
  );
}

/** Any error, as a sentence and what to do next. */
export function Failure({ error, retry }: { error: unknown; retry?: () => void }): VNode | null {
  const session = useContext(SessionContext);
  if (!error) return null;
  const button = (label: string, onClick?: () => void): VNode | undefined =>
    onClick && (
      <button type="button" onClick={() => onClick()}>
        {label}
      </button>
    );
  if (hasCode(error, "gate_refused")) {
    return (
      <>
        <Notice tone="bad" title="The schema does not allow this">
          Nothing was changed. This is what would have been wrong:
        </Notice>
        <VerdictTree issues={(error.details as Report).issues} />
      </>
    );
  }
  if (hasCode(error, "network")) {
    return (
      <Notice tone="bad" title="The connection was lost" actions={button("Try again", retry)}>
        Sluice did not answer. Check your network, then try again.
      </Notice>
    );
  }
  if (session && hasCode(error, "unauthorized")) {
    return (
      <Notice tone="bad" title="Your key no longer works" actions={button("Sign in", () => keepKey(null))}>
        It has expired or was revoked. Sign in with another.
      </Notice>
    );
  }
  if (error instanceof SluiceError) {
    const passing = error.status >= 500 || error.code === "bad_reply";
    return (
      <Notice tone="bad" actions={passing && button("Try again", retry)}>
        {error.message}
      </Notice>
    );
  }
  // Most often a part of the console could not be fetched, and a browser does not ask for it twice.
  return (
    <Notice tone="bad" title="Something went wrong" actions={button("Reload", () => location.reload())}>
      Check your network and reload the page. ({messageOf(error)})
    </Notice>
  );
}

export function Loading({ label = "Loading…" }: { label?: string }): VNode {
  return (
    <p class="loading" role="status">
      <span class="spinner" />
      {label}
    </p>
  );
}

/** Stands where something has not arrived. */
export function Pending({ of }: { of: { error?: unknown; reload(): void } }): VNode {
  if (!hasCode(of.error, "not_found")) return of.error ? <Failure error={of.error} retry={of.reload} /> : <Loading />;
  return (
    <Empty icon="search" title="Not found">
      {of.error.message}
    </Empty>
  );
}

interface EmptyProps {
  icon: IconName;
  title: string;
  action?: ComponentChildren;
  children?: ComponentChildren;
}

export function Empty({ icon, title, action, children }: EmptyProps): VNode {
  return (
    <div class="card empty">
      <Icon name={icon} />
      <h2>{title}</h2>
      {children && <p class="muted">{children}</p>}
      {action}
    </div>
  );
}

export function NoPage(): VNode {
  useTitle("No such page");
  return (
    <Empty
      icon="search"
      title="There is no such page"
      action={
        <a class="button" href="/">
          Go to the projects
        </a>
      }
    >
      The address may be mistyped, or the page may need another role.
    </Empty>
  );
}
