import type { Command } from "commander";
import { NotFoundError, SluiceError } from "../../../contract/errors.ts";
import { keyOf } from "../../../contract/paths.ts";
import type { TrashedContainer, TrashedItem } from "../../../contract/wire/history.ts";
import { counted, formatBytes, printable, quote } from "../../../contract/wording.ts";
import { parseAddress } from "../../address.ts";
import type { RestoreOptions } from "../../history.ts";
import { askYesOrNo } from "../../node/ask.ts";
import { Project } from "../../project.ts";
import type { Sluice } from "../../sluice.ts";
import { jsonCommand } from "../arguments.ts";
import { connect, openAddress } from "../connection.ts";
import { type JsonFlag, printList, printResult, shortTime } from "../output.ts";

type Size = Pick<TrashedItem, "file_count" | "size_bytes">;
type RestoreFlags = JsonFlag & RestoreOptions & { id?: string };

function inWords({ file_count, size_bytes }: Size): string {
  return `${counted(file_count, "file")}, ${formatBytes(size_bytes)}`;
}

async function sizeOf(project: Project): Promise<Size> {
  const total = { file_count: 0, size_bytes: 0 };
  for await (const { file_count, size_bytes } of project.iterCollections()) {
    total.file_count += file_count;
    total.size_bytes += size_bytes;
  }
  return total;
}

/** "P/C/" is what a script gives when the variable after the slash is empty, so it never means the collection. */
function requireWholeName(address: string): void {
  const { collection, path } = parseAddress(address);
  if (path !== "/" || !/[/\\]\.?$/.test(address)) return;
  const kind = collection ? "collection" : "project";
  throw new SluiceError(
    "usage",
    `${quote(address)} ends before a name; leave the slash out to delete the whole ${kind}.`,
  );
}

async function remove(address: string, flags: JsonFlag & { yes?: boolean }): Promise<void> {
  requireWholeName(address);
  const found = await connect().get(address);
  if (!flags.yes) {
    const size = inWords(found instanceof Project ? await sizeOf(found) : found);
    if (!(await askYesOrNo(`Move ${printable(address)} (${size}) to the trash?`))) {
      throw new SluiceError("declined", "Nothing was deleted; answer y, or add --yes.");
    }
  }
  const entry = await found.delete();
  const line = `Moved ${address} (${inWords(entry)}) to the trash, where it stays until ${shortTime(entry.purge_at)} UTC.`;
  printResult(flags, entry, [line]);
}

function entryLine(entry: TrashedItem | TrashedContainer, withId: boolean): string {
  const [what, how] = "kind" in entry ? [entry.address, "deleted"] : [entry.item_uri, entry.reason];
  const fate = `${how} by ${entry.author}, kept until ${shortTime(entry.purge_at)}`;
  return `${shortTime(entry.deleted_at)}  ${what}  (${inWords(entry)}; ${fate})${withId ? `  ${entry.id}` : ""}`;
}

/** The deleted projects and collections whose address is or begins with `address`. */
async function* containersAt(sluice: Sluice, address: string): AsyncGenerator<TrashedContainer> {
  for await (const entry of sluice.iterTrash()) {
    if (address === "" || `${keyOf(entry.address)}/`.startsWith(`${keyOf(address)}/`)) yield entry;
  }
}

async function list(
  address: string | undefined,
  flags: JsonFlag & { recursive?: boolean; ids?: boolean },
): Promise<void> {
  const line = (entry: TrashedItem | TrashedContainer): string => entryLine(entry, flags.ids === true);
  const { project = "", collection: name } = parseAddress(address ?? "");
  if (!name) return printList(flags, containersAt(connect(), project), line);
  const { collection, path } = await openAddress(address as string);
  return printList(flags, collection.iterTrash(path, { recursive: flags.recursive }), line);
}

async function restore(address: string, flags: RestoreFlags): Promise<void> {
  const { project, collection, path } = parseAddress(address);
  if (!project) throw new SluiceError("usage", "Nothing was named; write PROJECT[/COLLECTION[/PATH]].");
  if (collection && (path !== "/" || address.endsWith("/."))) return restoreItems(address, flags);
  const wanted = collection ? `${project}/${collection}` : project;
  const sluice = connect();
  for await (const entry of containersAt(sluice, wanted)) {
    if (keyOf(entry.address) !== keyOf(wanted) || (flags.id ?? entry.id) !== entry.id) continue;
    const result = await sluice.restore(entry, { to: flags.to, overwrite: flags.overwrite });
    return printResult(flags, result, [`Restored the ${result.kind} ${result.address}.`]);
  }
  if (collection && flags.id) return restoreItems(address, flags);
  const items = collection ? ", or name the path to restore in it" : "";
  throw new NotFoundError(`${quote(wanted)} is not in the trash; run \`sluice trash\` to see what is${items}.`);
}

async function restoreItems(address: string, flags: RestoreFlags): Promise<void> {
  const { id, to, overwrite } = flags;
  const { collection, path } = await openAddress(address);
  const result = await collection.restore(id === undefined ? path : { id }, { to, overwrite });
  const same = result.files_unchanged > 0 ? `, ${result.files_unchanged.toLocaleString("en-US")} already there` : "";
  printResult(flags, result, [`Restored ${counted(result.files_restored, "file")} to ${result.item_uri}${same}.`]);
}

export function addTrashCommands(program: Command): void {
  jsonCommand(program, "rm <P[/C[/PATH]]>", "move a project, collection, folder or file to the trash")
    .option("-y, --yes", "do not ask first")
    .action(remove);

  jsonCommand(program, "trash [P[/C[/PATH]]]", "list deleted projects and collections, or a collection's trash")
    .option("-r, --recursive", "also list what deleted folders hold")
    .option("--ids", "show each entry's id, for `sluice restore --id`")
    .action(list);

  jsonCommand(program, "restore <P[/C[/PATH]]>", "bring back what was last deleted or overwritten there (admins)")
    .option("--to <PATH>", "restore to another path; for a project or collection, under another name")
    .option("--overwrite", "send what is in the way to the trash")
    .option("--id <ID>", "restore this entry, and not the newest")
    .addHelpText(
      "after",
      "\nFor a folder that still exists, this brings back all that its latest loss took. P/C/. is the root.",
    )
    .action(restore);
}
