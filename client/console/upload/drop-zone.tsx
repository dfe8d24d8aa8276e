import type { ComponentChildren, VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { Icon } from "../ui/icon.tsx";
import { Offer } from "./offer.ts";

interface DropZoneProps {
  title: string;
  /** One line high, above a verdict. */
  slim?: boolean;
  take(offer: Offer): void;
  children?: ComponentChildren;
}

export function DropZone({ title, slim, take, children }: DropZoneProps): VNode {
  const [over, setOver] = useState(false);
  const [folder, files] = [useRef<HTMLInputElement>(null), useRef<HTMLInputElement>(null)];
  const picked = ({ currentTarget }: Event): void => {
    const input = currentTarget as HTMLInputElement;
    if (input.files?.length) take(new Offer([...input.files]));
    // Picking the same folder again, mended, must count as a change.
    input.value = "";
  };
  const dropped = ({ dataTransfer }: DragEvent): void => {
    setOver(false);
    if (dataTransfer?.types.includes("Files")) take(new Offer(dataTransfer));
  };
  return (
    <section
      class={`drop ${slim ? "slim" : ""} ${over ? "over" : ""}`}
      aria-label="Drop zone"
      onDragOver={() => setOver(true)}
      onDragLeave={() => setOver(false)}
      onDrop={dropped}
    >
      <Icon name="upload" />
      <div class="grow">
        <h2>{title}</h2>
        {children && <p class="muted">{children}</p>}
      </div>
      <div class="actions">
        <button type="button" class={slim ? "" : "primary"} onClick={() => folder.current?.click()}>
          Choose a folder
        </button>
        <button type="button" onClick={() => files.current?.click()}>
          Choose files
        </button>
      </div>
      <input ref={folder} type="file" hidden {...{ webkitdirectory: true }} onChange={picked} />
      <input ref={files} type="file" hidden multiple onChange={picked} />
    </section>
  );
}
