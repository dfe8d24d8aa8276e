import { type Command, Option } from "commander";
import type { KeyInfo, Role } from "../../../contract/wire/auth.ts";
import { expiry, jsonCommand } from "../arguments.ts";
import { connect } from "../connection.ts";
import { type JsonFlag, note, printList, printResult, shortTime } from "../output.ts";

interface CreateFlags extends JsonFlag {
  role: Role;
  project?: string[];
  records?: string[];
  expires?: string;
}

function another(name: string, before: string[] = []): string[] {
  return [...before, name];
}

function keyLine({ id, role, label, projects, records, expires_at }: KeyInfo): string {
  const reach = projects ? `only ${[...projects, ...(records ?? [])].join(", ") || "itself"}` : "everything";
  return `${id}  ${role.padEnd(5)}  ${label}  (${reach}${expires_at ? `; until ${shortTime(expires_at)} UTC` : ""})`;
}

export function addKeys(program: Command): void {
  const keys = program.command("keys").description("make, list and revoke API keys");

  jsonCommand(keys, "create <LABEL>", "make a key and print it, this once")
    .addOption(new Option("--role <ROLE>", "what it may do").choices(["read", "write", "admin"]).default("read"))
    .option("--project <P>", "narrow it to this project; may be repeated", another)
    .option("--records <NAME>", "narrow it to this record collection; may be repeated", another)
    .option("--expires <WHEN>", "a span such as 30d, or a date", expiry)
    .action(async (label: string, flags: CreateFlags) => {
      const { role, project, records, expires } = flags;
      const made = await connect().keys.create({ label, role, projects: project, records, expires_at: expires });
      printResult(flags, made, [made.key]);
      if (!flags.json) note(`Made the key ${keyLine(made)}. It is not shown again.`);
    });

  jsonCommand(keys, "ls", "list the keys")
    .alias("list")
    .action(async (flags: JsonFlag) => printList(flags, await connect().keys.list(), keyLine));

  jsonCommand(keys, "revoke <ID>", "revoke a key and its tokens")
    .alias("rm")
    .action(async (id: string, flags: JsonFlag) => {
      printResult(flags, await connect().keys.revoke(id), [`Revoked the key ${id}. It stops within 30 seconds.`]);
    });
}
