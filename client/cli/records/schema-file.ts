// Reads a file of field rules: JSON, with comments and trailing commas allowed. The server checks the rules.
import { getNodeValue, type ParseError, parseTree } from "jsonc-parser";
import { SluiceError } from "../../../contract/errors.ts";
import { type FieldRules, isObject } from "../../../contract/fields/rules.ts";
import { decodeText } from "../../../contract/text.ts";
import { quote } from "../../../contract/wording.ts";
import { readInput } from "../arguments.ts";
import { lineBreaks } from "./input.ts";

export interface RulesFile {
  rules: FieldRules;
  /** The rules stood under `constraints`. */
  merge: boolean;
  alias: string | undefined;
}

const WRAPPER_KEYS = ["version", "created_at", "last_modified", "bypass_ripple", "primary_key_alias"];

/** Takes `{fields}` as `records schema` prints it, `{constraints}`, or the rules alone. */
export async function readRulesFile(file: string): Promise<RulesFile> {
  const label = file === "-" ? "The schema" : quote(file);
  const text = decodeText(await readInput(file), label, "invalid_schema");
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  const value: unknown = tree && getNodeValue(tree);
  if (errors.length > 0 || !isObject(value)) {
    const line = 1 + lineBreaks(text.slice(0, errors[0]?.offset ?? 0));
    const fix =
      'write JSON such as {"fields": {"sku": {"type": "string"}}}, with double quotes, true, false and null, and every backslash doubled';
    throw new SluiceError("invalid_schema", `${label}, line ${line}: cannot read it; ${fix}.`, { line });
  }
  const [wrapper, ...others] = Object.keys(value).filter((key) => !WRAPPER_KEYS.includes(key));
  if (others.length > 0 || (wrapper !== "fields" && wrapper !== "constraints")) {
    return { rules: value as FieldRules, merge: false, alias: undefined };
  }
  const alias = typeof value.primary_key_alias === "string" ? value.primary_key_alias : undefined;
  return { rules: value[wrapper] as FieldRules, merge: wrapper === "constraints", alias };
}
