import type { ComponentChildren, VNode } from "preact";
import { Icon } from "./icon.tsx";

export function textIn(form: FormData, name: string): string {
  return `${form.get(name) ?? ""}`.trim();
}

export function onSubmit(take: (form: FormData) => unknown): (event: Event) => void {
  return (event) => {
    event.preventDefault();
    take(new FormData(event.currentTarget as HTMLFormElement));
  };
}

interface FieldProps {
  label: ComponentChildren;
  hint?: ComponentChildren;
  problems?: string[];
  children: ComponentChildren;
}

export function Field({ label, hint, problems = [], children }: FieldProps): VNode {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is among the children
    <label class={problems.length > 0 ? "field invalid" : "field"}>
      <span class="label">{label}</span>
      {children}
      {problems.map((problem) => (
        <small key={problem} class="problem" role="alert">
          {problem}
        </small>
      ))}
      {hint && <small class="muted">{hint}</small>}
    </label>
  );
}

interface CheckProps {
  label: ComponentChildren;
  hint?: ComponentChildren;
  name?: string;
  value?: string;
  checked?: boolean;
  onChange?: (checked: boolean) => void;
}

export function Check({ label, hint, onChange, ...input }: CheckProps): VNode {
  return (
    <label class="check">
      <input type="checkbox" {...input} onChange={(event) => onChange?.(event.currentTarget.checked)} />
      <span>
        {label}
        {hint && <small class="muted">{hint}</small>}
      </span>
    </label>
  );
}

/** A choice of lifetimes, in days. 0 is for ever. */
export function Lifetime({ days, chosen }: { days: number[]; chosen: number }): VNode {
  return (
    <Field label="Expires">
      <select name="days">
        {days.map((count) => (
          <option key={count} value={count} selected={count === chosen}>
            {count === 0 ? "Never" : count === 1 ? "In 1 day" : `In ${count} days`}
          </option>
        ))}
      </select>
    </Field>
  );
}

export function expiryIn(form: FormData): string | undefined {
  const days = Number(form.get("days"));
  return days > 0 ? new Date(Date.now() + days * 86_400_000).toISOString() : undefined;
}

interface SearchBoxProps {
  label: string;
  placeholder: string;
  text: string;
  onSearch(text: string): void;
}

export function SearchBox({ label, placeholder, text, onSearch }: SearchBoxProps): VNode {
  return (
    <form key={text} class="search" onSubmit={onSubmit((form) => onSearch(textIn(form, "q")))}>
      <Icon name="search" />
      <input
        name="q"
        type="search"
        aria-label={label}
        placeholder={placeholder}
        defaultValue={text}
        spellcheck={false}
        onInput={(event) => event.currentTarget.value === "" && text !== "" && onSearch("")}
      />
    </form>
  );
}
