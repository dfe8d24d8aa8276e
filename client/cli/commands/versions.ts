import { type Command, InvalidArgumentError } from "commander";
import type { Difference, VersionInfo } from "../../../contract/wire/history.ts";
import { counted, formatBytes } from "../../../contract/wording.ts";
import { jsonCommand } from "../arguments.ts";
import { openAddress } from "../connection.ts";
import { type JsonFlag, printList, shortTime } from "../output.ts";

function versionLine({ version, updated_at, author, file_count, size_bytes, message }: VersionInfo): string {
  const figures = `${counted(file_count, "file")}, ${formatBytes(size_bytes)}`;
  return `${version}  ${shortTime(updated_at)}  ${author}  ${figures}  ${message ?? ""}`.trimEnd();
}

function differenceLine({ change, item_uri }: Difference): string {
  return `${change.padEnd(7)}  ${item_uri}`;
}

function versionNumber(text: string): number {
  if (/^v?\d{1,15}$/.test(text)) return Number(text.replace("v", ""));
  throw new InvalidArgumentError("Give a version's number, as `sluice versions` shows it.");
}

export function addVersionCommands(program: Command): void {
  jsonCommand(program, "versions <P/C>", "list a collection's versions, oldest first").action(
    async (address: string, flags: JsonFlag) => {
      const { collection } = await openAddress(address, false);
      await printList(flags, collection.iterVersions(), versionLine);
    },
  );

  jsonCommand(program, "diff <P/C>", "list what was added, changed and removed between two versions")
    .argument("[A]", "by default the version before the newest; 0 is the empty tree", versionNumber)
    .argument("[B]", "by default the newest", versionNumber)
    .action(async (address: string, from: number | undefined, to: number | undefined, flags: JsonFlag) => {
      const { collection } = await openAddress(address, false);
      await printList(flags, collection.iterDiff(from, to), differenceLine);
    });
}
