import type { Command } from "commander";
import { SluiceError } from "../../../contract/errors.ts";
import type { CheckResult } from "../../../contract/gate/check.ts";
import { readListing } from "../../../contract/listing.ts";
import { counted } from "../../../contract/wording.ts";
import type { ScanOptions } from "../../node/scan.ts";
import { jsonCommand, readInput, readSchemaFile, withScanOptions } from "../arguments.ts";
import { EXIT, type JsonFlag, printResult, reportLines } from "../output.ts";

interface CheckFlags extends JsonFlag, ScanOptions {
  schema: string;
  listing?: string;
  skipInvalid?: boolean;
}

async function check(folder: string | undefined, flags: CheckFlags): Promise<CheckResult> {
  const { listing } = flags;
  if ((folder === undefined) === (listing === undefined)) {
    throw new SluiceError("usage", "Give either a folder or --listing FILE to check.");
  }
  if (listing === "-" && flags.schema === "-") {
    throw new SluiceError("usage", "The schema and the listing cannot both be stdin; give one of them as a file.");
  }
  const schema = await readSchemaFile(flags.schema);
  const options = { ...flags, on_invalid: flags.skipInvalid ? "skip" : "reject" } as const;
  if (listing === undefined) return (await import("../../node/check.ts")).checkPath(folder as string, schema, options);
  const { checkTree } = await import("../../../contract/gate/check.ts");
  return checkTree(readListing(await readInput(listing), listing), schema, options);
}

export function addCheck(program: Command): void {
  withScanOptions(jsonCommand(program, "check [DIR]", "judge a folder by a schema, offline"))
    .requiredOption("--schema <FILE>", "the schema; - is stdin")
    .option("--listing <FILE>", "judge a list of paths, one a line, in place of a folder; - is stdin")
    .option("--skip-invalid", "pass if an upload that leaves the unexpected files out would")
    .action(async (folder: string | undefined, flags: CheckFlags) => {
      const result = await check(folder, flags);
      const ignored = result.files_ignored > 0 ? `, ${result.files_ignored} ignored` : "";
      const files = `${counted(result.files_checked, "file")} checked${ignored}`;
      printResult(flags, result, [`${result.ok ? "Passed" : "Refused"}: ${files}.`, ...reportLines(result)]);
      if (!result.ok) process.exitCode = EXIT.failed;
    });
}
