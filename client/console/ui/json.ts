// JSON as people type or paste it into a form.
import { SluiceError } from "../../../contract/errors.ts";
import { isObject, type JsonObject } from "../../../contract/fields/rules.ts";

export function jsonText(value: unknown): string {
  return JSON.stringify(value, null, 2);
}

/** Refuses a number that would be rounded in silence. */
export function exactNumber(text: string): number {
  const value = Number(text);
  const rounded = /^[+-]?\d+$/.test(text) && !Number.isSafeInteger(value);
  if (Number.isFinite(value) && !rounded) return value;
  throw new SluiceError("usage", `${text} is too large to be kept exactly; store it as text.`);
}

/** Takes comments and trailing commas. `label` begins the sentence that says what is wrong. */
export async function readJson(text: string, label: string): Promise<unknown> {
  const { getNodeValue, parseTree, visit } = await import("./jsonc.ts");
  const plain = text.replace(/^\ufeff/, "");
  const options = { allowTrailingComma: true };
  const onError = (_code: unknown, _offset: number, _length: number, line: number, column: number): never => {
    const fix = "put keys and text in double quotes, with commas between entries";
    throw new SluiceError("usage", `${label} is not JSON at line ${line + 1}, column ${column + 1}; ${fix}.`);
  };
  const onLiteralValue = (value: unknown, offset: number, length: number): void => {
    if (typeof value === "number") exactNumber(plain.slice(offset, offset + length));
  };
  visit(plain, { onError, onLiteralValue }, options);
  const tree = parseTree(plain, [], options);
  return tree && getNodeValue(tree);
}

export async function readJsonObject(text: string, label: string): Promise<JsonObject> {
  const value = text.trim() === "" ? {} : await readJson(text, label);
  if (isObject(value)) return value;
  throw new SluiceError("usage", `${label} must be a JSON object, such as {"solver": "pimple"}.`);
}
