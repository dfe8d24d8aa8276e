import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { type Closable, Dialog } from "./dialog.tsx";
import { Notice } from "./notices.tsx";

export function Copyable({ label, text }: { label: string; text: string }): VNode {
  const code = useRef<HTMLElement>(null);
  const [outcome, setOutcome] = useState("Copy");
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("Copied");
    } catch {
      if (code.current) getSelection()?.selectAllChildren(code.current);
      setOutcome("Press Ctrl+C");
    }
  };
  return (
    <figure class="copyable" aria-label={label}>
      <code ref={code}>{text}</code>
      <button type="button" class="small" aria-live="polite" onClick={copy} onBlur={() => setOutcome("Copy")}>
        {outcome}
      </button>
    </figure>
  );
}

/** Shows a key or a link, which the server cannot show again. */
export function SecretDialog({ noun, secret, close }: Closable & { noun: string; secret: string }): VNode {
  return (
    <Dialog title={`Your ${noun} is ready`} close={close}>
      <Copyable label={`The new ${noun}`} text={secret} />
      <Notice tone="warn">Copy it now: it is shown only this once. Anyone who has it can use it.</Notice>
      <div class="actions end">
        <button type="button" class="primary" onClick={close}>
          Done
        </button>
      </div>
    </Dialog>
  );
}
