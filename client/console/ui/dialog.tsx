import type { ComponentChildren, VNode } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { useAction } from "../state/loading.ts";
import { onSubmit } from "./form.tsx";
import { Icon, type IconName } from "./icon.tsx";
import { Failure } from "./notices.tsx";

export interface Closable {
  close(): void;
}

interface DialogProps extends Closable {
  title: ComponentChildren;
  children?: ComponentChildren;
}

/** The browser's own dialog, which holds the focus and closes on Escape. */
export function Dialog({ title, close, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    dialog.current?.showModal();
    return () => queueMicrotask(() => opener?.focus());
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={close}>
      <div class="stack">
        <h2 id={id}>{title}</h2>
        {children}
      </div>
    </dialog>
  );
}

interface FormDialogProps extends DialogProps {
  verb: string;
  danger?: boolean;
  /** A further button, apart from the others. */
  aside?: ComponentChildren;
  /** The dialog closes when this is done, unless it gives false. What it throws is shown. */
  submit(form: FormData): Promise<unknown>;
}

export function FormDialog({ verb, danger, aside, submit, children, ...dialog }: FormDialogProps): VNode {
  const action = useAction(async (form: FormData) => (await submit(form)) === false || dialog.close());
  const element = useRef<HTMLFormElement>(null);
  // In a long form, what went wrong may be out of sight.
  useLayoutEffect(() => {
    element.current?.querySelector("[role=alert]")?.scrollIntoView({ block: "center" });
  }, [action.error]);
  return (
    <Dialog {...dialog}>
      <form ref={element} class="stack" onSubmit={onSubmit(action.run)}>
        {children}
        <Failure error={action.error} />
        <div class="actions end">
          {aside}
          <button type="button" onClick={dialog.close}>
            Cancel
          </button>
          <button type="submit" class={danger ? "danger" : "primary"} aria-busy={action.busy}>
            {verb}
          </button>
        </div>
      </form>
    </Dialog>
  );
}

interface OpenerProps {
  label: string;
  /** What it acts on, where a page has many such buttons. */
  subject?: string;
  icon?: IconName;
  look?: string;
  children(close: () => void): VNode;
}

/** A button with its dialog. */
export function Opener({ label, subject, icon, look, children }: OpenerProps): VNode {
  const [open, setOpen] = useState(false);
  return (
    <>
      <button type="button" class={look} aria-label={subject && `${label} ${subject}`} onClick={() => setOpen(true)}>
        {icon && <Icon name={icon} />}
        {label}
      </button>
      {open && children(() => setOpen(false))}
    </>
  );
}
