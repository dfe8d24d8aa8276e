// Reads a schema file: JSON, with comments and trailing commas allowed.
import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { SluiceError } from "../errors.ts";
import { decodeText } from "../text.ts";
import { printable, quote } from "../wording.ts";
import type { Schema } from "./nodes.ts";
import { parseSchema } from "./parse.ts";

const FIXES: [RegExp, string][] = [
  [/^None/, "write null for Python's None"],
  [/^(?:Inf|inf|float|math\.)/, "write null for no limit"],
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
  const text = withPlainSpaces(withoutFence(decoded));
  const refuse = (offset: number, problem: string): never => {
    const line = text.slice(0, offset).split(/\r\n?|\n/).length;
    throw new SluiceError("invalid_schema", `${label}, line ${line}: ${problem}.`, { line });
  };
  const errors: ParseError[] = [];
  let tree: Node | undefined;
  let repeated: Node | undefined;
  let value: unknown;
  try {
    tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
    if (tree && errors.length === 0) [repeated, value] = [repeatedKey(tree), getNodeValue(tree)];
  } catch {
    return refuse(0, "it is nested too deeply to be a schema");
  }
  const [error] = errors;
  if (error) return refuse(error.offset, explain(text, error));
  if (!tree) return refuse(0, 'it is empty; a schema is a list of nodes, such as [{"name": "README.md"}]');
  if (repeated) return refuse(repeated.offset, `the key ${quote(repeated.value)} stands twice in one node; keep one`);
  return parseSchema(value);
}

/** Takes a Markdown code fence from round the whole text. Line numbers stay. */
function withoutFence(text: string): string {
  const fenced = /^(\s*)```\w*(.*)```$/s.exec(text.trimEnd());
  return fenced ? `${fenced[1]}${fenced[2]}` : text;
}

/** Pasted text brings no-break spaces and marks between its tokens. Inside strings they are left alone. */
function withPlainSpaces(text: string): string {
  return text.replace(/"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"?|[\u00a0\u200b\u202f\u3000\ufeff]/g, (found) =>
    found.startsWith('"') ? found : " ",
  );
}

function explain(text: string, { error, offset, length }: ParseError): string {
  const found = printable(text.slice(offset, offset + Math.min(length, 60)));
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
