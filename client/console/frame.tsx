import type { ComponentChildren, VNode } from "preact";
import { useContext, useEffect, useErrorBoundary } from "preact/hooks";
import { keepKey } from "./state/secrets.ts";
import { type Session, SessionContext } from "./state/session.ts";
import { useRedraw } from "./state/store.ts";
import { Failure, Notice } from "./ui/notices.tsx";
import { Tabs } from "./ui/page.tsx";
import { Toast } from "./ui/toast.tsx";
import { isUploading } from "./upload/job.ts";
import { RunningUploads } from "./upload/progress.tsx";

/** What stands round every page. */
export function Frame({ section, children }: { section?: string; children: ComponentChildren }): VNode {
  const session = useContext(SessionContext);
  const [crash] = useErrorBoundary();
  return (
    <>
      <button type="button" class="skip" onClick={() => document.querySelector("main")?.focus()}>
        Skip to the content
      </button>
      <header class="top">
        <div class="bar">
          <a class="brand" href={session ? "/" : location.pathname}>
            <img src="/icon.svg" alt="" width="26" height="26" />
            Sluice
          </a>
          {session && <Menu session={session} section={section} />}
        </div>
      </header>
      <main tabIndex={-1}>
        <Offline />
        {crash ? <Failure error={crash} retry={() => location.reload()} /> : children}
      </main>
      <RunningUploads />
      <Toast />
    </>
  );
}

function Menu({ session, section }: { session: Session; section?: string }): VNode {
  const tabs = [
    { label: "Projects", href: "/", current: section === "" || section === "p" },
    ...["Records", "Trash", ...(session.isAdmin ? ["Keys"] : [])].map((label) => {
      const step = label.toLowerCase();
      return { label, href: `/${step}`, current: section === step };
    }),
  ];
  const signOut = (): void => {
    if (!isUploading() || confirm("Sign out? The running upload stops.")) keepKey(null);
  };
  return (
    <>
      <Tabs label="Main" tabs={tabs} />
      <span class="badge" title="Your key's role">
        {session.role}
      </span>
      <button type="button" class="quiet" onClick={signOut}>
        Sign out
      </button>
    </>
  );
}

function Offline(): VNode | null {
  const redraw = useRedraw();
  useEffect(() => {
    const leaving = new AbortController();
    for (const name of ["online", "offline"]) addEventListener(name, () => redraw(), { signal: leaving.signal });
    return () => leaving.abort();
  }, []);
  if (navigator.onLine) return null;
  return (
    <Notice tone="warn" title="You are offline">
      Check your network, and leave this tab open.
    </Notice>
  );
}
