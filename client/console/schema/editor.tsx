import type { VNode } from "preact";
import { useId, useRef } from "preact/hooks";

interface EditorProps {
  text: string;
  problem?: string;
  /** The line that the problem is on. */
  line?: number;
  onInput(text: string): void;
}

/** A text area with numbered lines. It grows with its text, so the mark on a line cannot drift. */
export function Editor({ text, problem, line, onInput }: EditorProps): VNode {
  const area = useRef<HTMLTextAreaElement>(null);
  const id = useId();
  const lines = text.split("\n");
  const goToLine = (): void => {
    const start = lines.slice(0, (line ?? 1) - 1).reduce((sum, { length }) => sum + length + 1, 0);
    area.current?.setSelectionRange(start, start);
    area.current?.focus();
  };
  return (
    <div class={problem ? "card editor invalid" : "card editor"}>
      <div class="numbered">
        <pre aria-hidden="true">{lines.map((_, at) => at + 1).join("\n")}</pre>
        {line && <div class="faulty" style={{ "--line-index": line - 1 }} />}
        <textarea
          ref={area}
          aria-label="Schema"
          aria-invalid={problem !== undefined}
          aria-describedby={id}
          rows={Math.max(14, lines.length + 1)}
          wrap="off"
          spellcheck={false}
          autocapitalize="off"
          value={text}
          onInput={(event) => onInput(event.currentTarget.value)}
        />
      </div>
      <div id={id} class="diagnosis" role="status">
        {line && (
          <button type="button" class="small" onClick={goToLine}>
            Line {line}
          </button>
        )}
        <span>{problem ?? "JSON, with comments and trailing commas if you like."}</span>
      </div>
    </div>
  );
}
