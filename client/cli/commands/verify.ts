import type { Command } from "commander";
import type { DamagedFile } from "../../../contract/wire/verify.ts";
import { counted, formatBytes } from "../../../contract/wording.ts";
import type { VerifyResult } from "../../verify.ts";
import { jsonCommand } from "../arguments.ts";
import { openAddress } from "../connection.ts";
import { EXIT, type JsonFlag, printResult } from "../output.ts";
import { withStatusLine } from "../progress.ts";

function figures({ files_checked, objects_checked, bytes_hashed }: VerifyResult): string {
  return `${counted(files_checked, "file")} in ${counted(objects_checked, "object")}; ${formatBytes(bytes_hashed)} hashed`;
}

function damageLine({ problem, item_uri, version }: DamagedFile): string {
  return `  ${problem}  ${item_uri}  (${version === null ? "in the trash" : `version ${version}`})`;
}

function resultLines(result: VerifyResult, deep: boolean): string[] {
  const checked = `Checked ${figures(result)}.`;
  if (result.ok) return [`${checked} ${deep ? "All is sound." : "Nothing is missing; --deep checks the bytes too."}`];
  const repair = "To repair a file, upload a good copy to this collection, under any path.";
  return [`${checked} Damaged: ${counted(result.damaged.length, "file")}.`, ...result.damaged.map(damageLine), repair];
}

export function addVerify(program: Command): void {
  jsonCommand(program, "verify <P/C>", "check that storage still holds every file, and name the damaged (admins)")
    .option("--deep", "also hash every stored byte")
    .action(async (address: string, flags: JsonFlag & { deep?: boolean }) => {
      const { collection } = await openAddress(address, false);
      const result = await withStatusLine((show) =>
        collection.verify({ deep: flags.deep, onProgress: (soFar) => show(() => `Checking: ${figures(soFar)}`) }),
      );
      printResult(flags, result, resultLines(result, flags.deep === true));
      if (!result.ok) process.exitCode = EXIT.failed;
    });
}
