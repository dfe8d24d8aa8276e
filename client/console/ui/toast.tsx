import type { VNode } from "preact";
import { Store, useStore } from "../state/store.ts";

const SHOWN_FOR = 5000;
const message = new Store("");
let timer: ReturnType<typeof setTimeout> | undefined;

/** Confirms what the user has done. */
export function announce(text: string): void {
  message.value = text;
  clearTimeout(timer);
  if (text) timer = setTimeout(announce, SHOWN_FOR, "");
}

export function Toast(): VNode {
  return (
    <div class="toast" role="status">
      {useStore(message)}
    </div>
  );
}
