import type { VNode } from "preact";
import { hasCode } from "../../contract/errors.ts";
import { useAction } from "./state/loading.ts";
import { keepKey } from "./state/secrets.ts";
import { openSession } from "./state/session.ts";
import { Check, Field, onSubmit, textIn } from "./ui/form.tsx";
import { Failure, Notice } from "./ui/notices.tsx";
import { useTitle } from "./ui/page.tsx";

/** `refusal` is why the key that was kept no longer works. */
export function SignIn({ refusal }: { refusal?: unknown }): VNode {
  useTitle("Sign in");
  const signIn = useAction(async (form: FormData) => {
    const key = textIn(form, "key");
    await openSession(key);
    keepKey(key, form.has("remember"));
  });
  const error = signIn.error ?? refusal;
  return (
    <main class="door">
      <form class="card padded stack" onSubmit={onSubmit(signIn.run)}>
        <img src="/icon.svg" alt="" width="40" height="40" />
        <div>
          <h1>Sign in to Sluice</h1>
          <p class="muted">Datasets behind a quality gate.</p>
        </div>
        {hasCode(error, "unauthorized") ? (
          <Notice tone="bad" title="That key is not accepted">
            It may be mistyped, expired or revoked. Paste it again, or ask an admin for a new one.
          </Notice>
        ) : (
          <Failure error={error} />
        )}
        <Field label="API key" hint="An admin makes one for you on the Keys page.">
          <input name="key" type="password" autocomplete="current-password" required ref={focus} />
        </Field>
        <Check name="remember" label="Remember me on this computer" />
        <button type="submit" class="primary" aria-busy={signIn.busy}>
          Sign in
        </button>
      </form>
    </main>
  );
}

function focus(input: HTMLElement | null): void {
  input?.focus();
}
