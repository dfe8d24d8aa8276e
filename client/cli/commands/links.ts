import type { Command } from "commander";
import type { LinkInfo, LinkKind } from "../../../contract/wire/links.ts";
import { expiry, jsonCommand, positiveNumber } from "../arguments.ts";
import { openAddress } from "../connection.ts";
import { type JsonFlag, note, printList, printResult, shortTime } from "../output.ts";

interface LinkFlags extends JsonFlag {
  label?: string;
  expires?: string;
  version?: number;
}

function linkLine({ id, kind, path, label, expires_at }: LinkInfo): string {
  return `${id}  ${kind.padEnd(6)}  ${path}  (until ${shortTime(expires_at)} UTC)  ${label}`.trimEnd();
}

function addMaker(link: Command, kind: LinkKind, description: string): Command {
  return jsonCommand(link, `${kind} <P/C[/PATH]>`, description)
    .option("--label <TEXT>", "what it is for; its holder sees this too")
    .option("--expires <WHEN>", "a span such as 12h or 30d, or a date (default: 7d)", expiry)
    .action(async (address: string, flags: LinkFlags) => {
      const { collection, path } = await openAddress(address);
      const { label, version, expires } = flags;
      const made = await collection.createLink({ kind, path, label, version, expires_at: expires });
      printResult(flags, made, [made.url]);
      if (!flags.json) note(`Made ${linkLine(made)}`, "Anyone who has it can use it. It is not shown again.");
    });
}

export function addLinks(program: Command): void {
  const link = program.command("link").description("let someone without a key upload into a folder, or read an item");

  addMaker(link, "upload", "make a link that adds files to this folder, and reads or overwrites nothing");
  addMaker(link, "share", "make a link that reads this file or folder as it is now").option(
    "--version <N>",
    "share it as it is in this version",
    positiveNumber,
  );

  jsonCommand(link, "ls <P/C>", "list the links that still work")
    .alias("list")
    .action(async (address: string, flags: JsonFlag) => {
      await printList(flags, await (await openAddress(address, false)).collection.listLinks(), linkLine);
    });

  jsonCommand(link, "revoke <P/C> <ID>", "revoke a link")
    .alias("rm")
    .action(async (address: string, id: string, flags: JsonFlag) => {
      const revoked = await (await openAddress(address, false)).collection.revokeLink(id);
      printResult(flags, revoked, [`Revoked ${id}. It stops within 30 seconds.`]);
    });
}
