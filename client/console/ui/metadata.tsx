import type { VNode } from "preact";
import { shorten } from "../../../contract/wording.ts";
import type { Metadata } from "../../index.ts";
import { Field, textIn } from "./form.tsx";
import { jsonText, readJsonObject } from "./json.ts";
import { Name, textOf } from "./text.tsx";

const MOST_SHOWN = 200;

export function MetadataList({ metadata }: { metadata: Metadata }): VNode | null {
  const entries = Object.entries(metadata);
  if (entries.length === 0) return null;
  return (
    <dl class="pairs" aria-label="Metadata">
      {entries.slice(0, MOST_SHOWN).map(([name, value]) => (
        <div key={name}>
          <dt>
            <Name of={shorten(name)} />
          </dt>
          <dd>
            <Name of={shorten(textOf(value), 500)} />
          </dd>
        </div>
      ))}
      {entries.length > MOST_SHOWN && (
        <div>
          <dt>and {entries.length - MOST_SHOWN} more</dt>
        </div>
      )}
    </dl>
  );
}

export function MetadataField({ metadata = {} }: { metadata?: Metadata }): VNode {
  const text = Object.keys(metadata).length > 0 ? jsonText(metadata) : "";
  return (
    <Field label="Metadata" hint="A JSON object. It may be left empty.">
      <textarea
        name="metadata"
        class="code"
        rows={5}
        spellcheck={false}
        placeholder='{"solver": "pimple"}'
        defaultValue={text}
      />
    </Field>
  );
}

export function metadataIn(form: FormData): Promise<Metadata> {
  return readJsonObject(textIn(form, "metadata"), "The metadata");
}
