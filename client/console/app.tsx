import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { hasCode } from "../../contract/errors.ts";
import { Frame } from "./frame.tsx";
import { LinkPage } from "./links/visitor.tsx";
import { Page } from "./pages.tsx";
import { SignIn } from "./sign-in.tsx";
import { useLoad } from "./state/loading.ts";
import { place } from "./state/navigation.ts";
import { LINK_PAGE, secrets } from "./state/secrets.ts";
import { openSession, SessionContext } from "./state/session.ts";
import { useStore } from "./state/store.ts";
import { Pending } from "./ui/notices.tsx";
import { forgetUploads } from "./upload/job.ts";

export function App(): VNode {
  const { key, link } = useStore(secrets);
  const here = useStore(place);
  const isLink = here.steps[0] === LINK_PAGE;
  const session = useLoad(async (signal) => (key && !isLink ? openSession(key, signal) : null), [key, isLink]);
  useEffect(() => forgetUploads, [key, link]);
  if (isLink) {
    return (
      <Frame>
        <LinkPage key={link} token={link} here={here} />
      </Frame>
    );
  }
  if (!key || hasCode(session.error, "unauthorized")) return <SignIn refusal={session.error} />;
  return (
    <SessionContext.Provider value={session.value ?? null}>
      <Frame section={here.steps[0]}>{session.value ? <Page here={here} /> : <Pending of={session} />}</Frame>
    </SessionContext.Provider>
  );
}
