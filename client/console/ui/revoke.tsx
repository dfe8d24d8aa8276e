// What keys and links have in common.
import type { VNode } from "preact";
import { quote } from "../../../contract/wording.ts";
import { FormDialog, Opener } from "./dialog.tsx";
import { Time } from "./text.tsx";
import { announce } from "./toast.tsx";

export function Expiry({ at }: { at: string | null }): VNode {
  if (at === null) return <span>Never</span>;
  return Date.parse(at) > Date.now() ? <Time at={at} /> : <span class="badge warn">expired</span>;
}

export function RevokeButton({
  noun,
  name,
  revoke,
}: {
  noun: "key" | "link";
  name: string;
  revoke(): Promise<unknown>;
}): VNode {
  const submit = (): Promise<void> => revoke().then(() => announce(`Revoked the ${noun} ${quote(name)}.`));
  return (
    <Opener label="Revoke" subject={name} look="small">
      {(close) => (
        <FormDialog title={`Revoke ${quote(name)}?`} verb="Revoke" danger submit={submit} close={close}>
          <p>
            The {noun} stops working within 30 seconds{noun === "key" && ", and so do the links that it made"}. This
            cannot be undone.
          </p>
        </FormDialog>
      )}
    </Opener>
  );
}
