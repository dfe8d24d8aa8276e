// Reads a schema file: JSON, with comments and trailing commas allowed.
import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { SluiceError } from "../errors.ts";
import { decodeText } from "../text.ts";
import { quote } from "../wording.ts";
import type { Schema } from "./nodes.ts";
import { parseSchema } from "./parse.ts";

const FIXES: [RegExp, string][] = [
  [/^None/, "write null for Python's None"],
  [/^(?:True|False)/, "write true and false in lower case"],
  [/^r["']/, 'write a raw string as "…" with every backslash doubled'],
  [/^'/, "put text in double quotes, with every backslash doubled"],
  [/^[“”„‘’«»]/, 'use plain double quotes ("), not typographic ones'],
  [/^#/, "begin a comment with //"],
];

const EXPECTED: Record<string, string> = {
  InvalidEscapeCharacter: String.raw`double every backslash: "\\d" for \d and "\\." for \.`,
  InvalidUnicode: String.raw`double every backslash: "\\d" for \d and "\\." for \.`,
  InvalidCharacter: "take the tab or other control character out of the text",
  UnexpectedEndOfString: "close the text with a double quote",
  UnexpectedEndOfComment: "close the comment with */",
  CommaExpected: "put a comma before it",
  ColonExpected: "put a colon after the key",
  CloseBraceExpected: "add the missing }",
  CloseBracketExpected: "add the missing ]",
  EndOfFileExpected: "put all nodes in one list, [ … ]",
};

/** Throws `invalid_schema` with the line and the fix. `label` names the file in that sentence. */
export function readSchema(content: Uint8Array | string, label = "The schema"): Schema {
  const decoded = typeof content === "string" ? content : decodeText(content, label, "invalid_schema");
  const text = withPlainSpaces(decoded);
  const refuse = (offset: number, problem: string): never => {
    const line = text.slice(0, offset).split(/\r\n?|\n/).length;
    throw new SluiceError("invalid_schema", `${label}, line ${line}: ${problem}.`, { line });
  };
  const errors: ParseError[] = [];
  let tree: Node | undefined;
  try {
    tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  } catch {
    return refuse(0, "it is nested too deeply to be a schema");
  }
  const [error] = errors;
  if (error) return refuse(error.offset, explain(text, error));
  if (!tree) return refuse(0, 'it is empty; a schema is a list of nodes, such as [{"name": "README.md"}]');
  const repeated = repeatedKey(tree);
  if (repeated) return refuse(repeated.offset, `the key ${quote(repeated.value)} stands twice in one node; keep one`);
  return parseSchema(getNodeValue(tree));
}

/** Pasted text brings no-break spaces and marks between its tokens. Inside strings they are left alone. */
function withPlainSpaces(text: string): string {
  return text.replace(/"(?:[^"\\\n]|\\.)*"|[\u00a0\u200b\u202f\u3000\ufeff]/g, (found) =>
    found.length === 1 ? " " : found,
  );
}

function explain(text: string, { error, offset, length }: ParseError): string {
  const found = text.slice(offset, offset + Math.min(length, 60));
  const fix =
    FIXES.find(([form]) => form.test(text.slice(offset, offset + 5)))?.[1] ??
    EXPECTED[printParseErrorCode(error)] ??
    "write JSON, with keys and text in double quotes";
  return `${found ? `cannot read ${found}` : "it ends too early"}; ${fix}`;
}

function repeatedKey(node: Node): Node | undefined {
  const seen = new Set<string>();
  for (const child of node.children ?? []) {
    const key = node.type === "object" ? child.children?.[0] : undefined;
    if (key && seen.has(key.value)) return key;
    if (key) seen.add(key.value);
    const inner = repeatedKey(child);
    if (inner) return inner;
  }
  return undefined;
}
