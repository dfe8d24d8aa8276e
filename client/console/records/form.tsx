import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { hasCode, messageOf, SluiceError } from "../../../contract/errors.ts";
import { type FieldRule, type JsonObject, own } from "../../../contract/fields/rules.ts";
import type { RecordSchema, Records, Violation } from "../../index.ts";
import { phraseOf } from "../schema/phrases.ts";
import { useAction } from "../state/loading.ts";
import { type Closable, Dialog, FormDialog } from "../ui/dialog.tsx";
import { Field, textIn } from "../ui/form.tsx";
import { jsonText, readJsonObject } from "../ui/json.ts";
import { Failure } from "../ui/notices.tsx";
import { Name, textOf } from "../ui/text.tsx";
import { announce } from "../ui/toast.tsx";
import { type Entry, entryFor, typedFrom, valueFrom } from "./values.ts";

interface Slot {
  name: string;
  rule?: FieldRule;
  entry: Entry;
  /** As the form first shows it. */
  typed: string;
}

type Problem = Pick<Violation, "field" | "message">;

function slotsOf({ fields, primary_key_alias }: RecordSchema, record?: JsonObject): Slot[] {
  const names = new Set([primary_key_alias, ...Object.keys(fields), ...Object.keys(record ?? {})]);
  if (record || !own(fields, "id")) names.delete("id");
  return [...names].map((name) => {
    const [rule, value] = [own(fields, name), own(record, name)];
    const entry = entryFor(rule, value);
    return { name, rule, entry, typed: typedFrom(value, entry) };
  });
}

/** Only what was edited is sent, so someone else's change to another field survives. */
async function changesIn(form: FormData, slots: Slot[]): Promise<JsonObject> {
  const changes = Object.entries(await readJsonObject(textIn(form, "others"), 'The entry "Other fields"'));
  const problems: Problem[] = [];
  for (const [at, { name, entry, typed }] of slots.entries()) {
    const now = `${form.get(`field-${at}`)}`.replace(/\r\n/g, "\n");
    if (now === typed) continue;
    await valueFrom(now, entry).then(
      (value) => changes.push([name, value]),
      (error: unknown) => problems.push({ field: name, message: messageOf(error) }),
    );
  }
  if (problems.length > 0) throw new SluiceError("invalid_record", "", problems);
  return Object.fromEntries(changes);
}

function concerns({ field }: Problem, { name }: Slot): boolean {
  return field === name || field.startsWith(`${name}.`) || field.startsWith(`${name}[`);
}

interface RecordDialogProps extends Closable {
  records: Records;
  schema: RecordSchema;
  /** Absent for a new one. */
  record?: JsonObject;
  saved(): void;
}

export function RecordDialog({ records, schema, record, saved, close }: RecordDialogProps): VNode {
  const [problems, setProblems] = useState<Problem[]>([]);
  const slots = slotsOf(schema, record);
  const id = `${record?.id}`;
  const submit = async (form: FormData): Promise<void> => {
    setProblems([]);
    try {
      const changes = await changesIn(form, slots);
      if (!record) await records.insert(changes);
      else if (Object.keys(changes).length > 0) await records.update(id, changes);
    } catch (error) {
      if (!hasCode(error, "invalid_record") || !Array.isArray(error.details)) throw error;
      setProblems(error.details);
      const elsewhere = (error.details as Problem[]).filter(
        (problem) => !slots.some((slot) => concerns(problem, slot)),
      );
      throw new SluiceError(
        "invalid_record",
        `Not saved. ${elsewhere.map(({ message }) => message).join(". ") || "Mend the marked fields."}`,
      );
    }
    announce("Saved the record.");
    saved();
  };
  const remove = useAction(async () => {
    await records.delete(id);
    announce("Moved the record to the trash.");
    saved();
    close();
  });
  const aside = record && (
    <button type="button" class="quiet aside" aria-busy={remove.busy} onClick={() => remove.run()}>
      Move to the trash
    </button>
  );
  return (
    <FormDialog title={record ? "Edit the record" : "New record"} verb="Save" {...{ submit, close, aside }}>
      {slots.map((slot, at) => {
        const messages = problems.filter((problem) => concerns(problem, slot)).map(({ message }) => message);
        return (
          <Field
            key={slot.name}
            label={<Name of={slot.name} />}
            hint={slot.rule && phraseOf(slot.rule)}
            problems={messages}
          >
            <Control slot={slot} name={`field-${at}`} invalid={messages.length > 0} />
          </Field>
        );
      })}
      <Field label="Other fields" hint="A JSON object. It may be left empty.">
        <textarea
          name="others"
          class="code"
          rows={slots.length > 0 ? 2 : 8}
          spellcheck={false}
          placeholder='{"note": "text"}'
        />
      </Field>
      <Failure error={remove.error} />
    </FormDialog>
  );
}

function Control({ slot: { entry, typed }, name, invalid }: { slot: Slot; name: string; invalid: boolean }): VNode {
  const common = { name, "aria-invalid": invalid };
  if (typeof entry === "object") {
    return (
      <select {...common}>
        <option value="">–</option>
        {entry.choices.map((choice) => {
          const value = JSON.stringify(choice);
          return (
            <option key={value} value={value} selected={value === typed}>
              {textOf(choice)}
            </option>
          );
        })}
      </select>
    );
  }
  if (entry === "json" || typed.includes("\n")) {
    return (
      <textarea {...common} class={entry === "json" ? "code" : ""} rows={3} spellcheck={false} defaultValue={typed} />
    );
  }
  return <input {...common} autocomplete="off" defaultValue={typed} />;
}

export function RecordView({ record, close }: Closable & { record: JsonObject }): VNode {
  return (
    <Dialog title="Record" close={close}>
      <pre class="card text">{jsonText(record)}</pre>
      <div class="actions end">
        <button type="button" onClick={close}>
          Close
        </button>
      </div>
    </Dialog>
  );
}
