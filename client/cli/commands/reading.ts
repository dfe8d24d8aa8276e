import type { Command } from "commander";
import { SluiceError } from "../../../contract/errors.ts";
import { counted, formatBytes } from "../../../contract/wording.ts";
import { parseAddress } from "../../address.ts";
import type { Collection } from "../../collection.ts";
import type { Item } from "../../item.ts";
import { jsonCommand, positiveNumber } from "../arguments.ts";
import { connect, openItem } from "../connection.ts";
import { type JsonFlag, printList, shortTime, write } from "../output.ts";

interface ListFlags extends JsonFlag {
  recursive?: boolean;
  version?: number;
}

function collectionLine({ name, version, file_count, size_bytes }: Collection): string {
  return `${name}  (version ${version}, ${counted(file_count, "file")}, ${formatBytes(size_bytes)})`;
}

function itemLine({ is_folder, file_size, updated_at }: Item, path: string): string {
  return `${shortTime(updated_at)}  ${(is_folder ? "-" : formatBytes(file_size)).padStart(10)}  ${path}`;
}

async function* allBelow(folder: Item): AsyncGenerator<Item> {
  for await (const [item] of folder.walkItems({ page_size: 5000 })) yield item;
}

async function list(address: string | undefined, flags: ListFlags): Promise<void> {
  const { project, collection } = parseAddress(address ?? "");
  if (!collection && (flags.recursive || flags.version)) {
    throw new SluiceError("usage", "--recursive and --version need a collection; write PROJECT/COLLECTION[/PATH].");
  }
  if (!project) return printList(flags, connect().iterProjects(), ({ name }) => name);
  if (!collection) return printList(flags, (await connect().getProject(project)).iterCollections(), collectionLine);
  const top = await openItem(address as string, flags.version);
  if (!top.is_folder) return printList(flags, [top], (item) => itemLine(item, item.name));
  const items = flags.recursive ? allBelow(top) : top.iterItems();
  return printList(flags, items, (item) => itemLine(item, item.item_uri.slice(top.item_uri.length)));
}

export function addReadingCommands(program: Command): void {
  jsonCommand(program, "ls [P[/C[/PATH]]]", "list projects, a project's collections, or a folder")
    .option("-r, --recursive", "list all that the folder holds")
    .option("--version <N>", "read this version", positiveNumber)
    .action(list);

  program
    .command("cat <P/C/PATH>")
    .description("write a file's bytes to stdout")
    .option("--version <N>", "read this version", positiveNumber)
    .action(async (address: string, { version }: { version?: number }) => {
      for await (const chunk of (await openItem(address, version)).stream()) await write(chunk);
    });
}
