import type { Command } from "commander";
import type { FieldRules } from "../../../contract/fields/rules.ts";
import { readFilters } from "../../../contract/query/typed.ts";
import { depthFirst, type SchemaNode } from "../../../contract/schema/nodes.ts";
import type { Metadata } from "../../../contract/wire/common.ts";
import type { SortKey } from "../../../contract/wire/query.ts";
import { shorten } from "../../../contract/wording.ts";
import type { Item } from "../../item.ts";
import { jsonCommand, jsonObject, positiveNumber, withSort } from "../arguments.ts";
import { openAddress, openItem } from "../connection.ts";
import { type JsonFlag, printJson, printList } from "../output.ts";

interface FindFlags extends JsonFlag {
  name?: string;
  version?: number;
  limit?: number;
  sort?: SortKey[];
}

const OWN_TYPES: FieldRules = {
  name: { type: "string" },
  item_uri: { type: "string" },
  sha256: { type: "string" },
  file_size: { type: "number" },
};

/** Lets `run=7` mean the text "7" where the schema says that the field is text. */
function fieldRules(nodes: SchemaNode[]): FieldRules {
  return Object.fromEntries(depthFirst(nodes).flatMap((node) => Object.entries(node.fields ?? {})));
}

function itemLine({ item_uri, metadata }: Item): string {
  const pairs = Object.entries(metadata).map(([name, value]) => `${name}=${shorten(JSON.stringify(value), 40)}`);
  return `${item_uri}  ${shorten(pairs.join(" "))}`.trimEnd();
}

async function find(address: string, filters: string[], flags: FindFlags): Promise<void> {
  const { name, version, limit, sort } = flags;
  // A filter that cannot be read is said so before the server is asked.
  readFilters(filters);
  const { collection, path } = await openAddress(address);
  const nodes = version ? (await collection.getSchema({ version })).nodes : collection.schema;
  const filter = readFilters(filters, { ...fieldRules(nodes ?? []), ...OWN_TYPES });
  await printList(flags, collection.iterSearch({ filter, path, name, version, limit, sort }), itemLine);
}

export function addSearchCommands(program: Command): void {
  withSort(jsonCommand(program, "find <P/C[/PATH]> [FILTER...]", "find items by metadata, name, size and time"))
    .option("--name <GLOB>", "only items whose name matches, such as '*.json'")
    .option("--version <N>", "search this version", positiveNumber)
    .option("--limit <N>", "stop after this many", positiveNumber)
    .addHelpText(
      "after",
      `
Every FILTER must hold. Put each in quotes, or the shell takes < and >:
  sluice find lab/runs 'reynolds>=1e5' 'solver=pimple' --name '*.json'
  sluice find lab/runs 'file_size=0' 'is_folder=false' 'updated_at>=2030-01-31'
The signs are = != > >= < <=, ~ (contains), ^= (begins with) and $= (ends with).`,
    )
    .action(find);

  jsonCommand(program, "metadata <P/C[/PATH]>", "print an item's metadata, or set keys in it")
    .argument("[JSON]", "keys to set; null removes one", jsonObject)
    .action(async (address: string, changes: Metadata | undefined) => {
      const item = await openItem(address);
      const kept = Object.entries({ ...item.metadata, ...changes }).filter(([name]) => changes?.[name] !== null);
      if (changes) await item.setMetadata(Object.fromEntries(kept));
      printJson(item.metadata);
    });
}
