import { statSync } from "node:fs";
import { basename } from "node:path";
import type { Command } from "commander";
import { SluiceError } from "../../../contract/errors.ts";
import type { Metadata } from "../../../contract/wire/common.ts";
import { LocalDataSource } from "../../node/local-source.ts";
import type { ScanOptions } from "../../node/scan.ts";
import type { UploadOptions } from "../../upload/options.ts";
import {
  jsonCommand,
  jsonObject,
  positiveNumber,
  readJsonObject,
  readSchemaFile,
  withScanOptions,
} from "../arguments.ts";
import { openTarget } from "../connection.ts";
import { EXIT, type JsonFlag, printResult } from "../output.ts";
import { withProgressBar } from "../progress.ts";
import { downloadLines, uploadLines } from "../summaries.ts";

interface UploadFlags extends JsonFlag, ScanOptions {
  newVersion?: boolean;
  replace?: boolean;
  skipInvalid?: boolean;
  dryRun?: boolean;
  message?: string;
  schema?: string;
  metadata?: Metadata;
  itemMetadata?: string;
}

/** `--metadata` is for what was named: the folder uploaded into, or the one file. */
async function metadataOf(source: string, flags: UploadFlags): Promise<UploadOptions> {
  const { metadata, itemMetadata } = flags;
  const item_metadata =
    itemMetadata === undefined ? {} : ((await readJsonObject(itemMetadata)) as Record<string, Metadata>);
  const isFile = statSync(source, { throwIfNoEntry: false })?.isFile();
  return metadata && isFile
    ? { item_metadata: { ...item_metadata, [basename(source)]: metadata } }
    : { metadata, item_metadata };
}

async function upload(folder: string, address: string, flags: UploadFlags): Promise<void> {
  const schema = flags.schema === undefined ? undefined : await readSchemaFile(flags.schema);
  const described = await metadataOf(folder, flags);
  const { target, path } = await openTarget(address);
  const result = await withProgressBar((onProgress) =>
    target.upload(new LocalDataSource(folder, flags), {
      path,
      mode: flags.replace ? "replace" : "merge",
      on_invalid: flags.skipInvalid ? "skip" : "reject",
      create_new_version: flags.newVersion,
      message: flags.message,
      dry_run: flags.dryRun,
      schema,
      ...described,
      onProgress,
    }),
  );
  printResult(flags, result, uploadLines(result, flags.dryRun === true));
  if (result.status !== "completed") process.exitCode = EXIT.failed;
}

async function download(
  address: string,
  folder: string,
  flags: JsonFlag & { version?: number; yes?: boolean },
): Promise<void> {
  if (!folder) throw new SluiceError("usage", "No folder was named; give the one to write into.");
  const { target, path } = await openTarget(address);
  const confirm = !flags.yes && process.stdin.isTTY === true;
  // Ctrl-C ends the download in order, so that no temporary file is left.
  const interrupted = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.once(signal, () => interrupted.abort(new Error("Interrupted; run the command again to go on.")));
  }
  const options = { path, version: flags.version, confirm, signal: interrupted.signal };
  const result = await withProgressBar((onProgress) => target.download(folder, { ...options, onProgress }));
  printResult(flags, result, downloadLines(result));
  if (result.status !== "completed") process.exitCode = EXIT.failed;
}

export function addTransfers(program: Command): void {
  withScanOptions(
    jsonCommand(program, "upload <DIR> <P/C[/PATH]>", "put a folder's contents, or a file, through the gate"),
  )
    .option("--new-version", "freeze the current version and upload into the next")
    .option("--replace", "make the target exactly the folder, removing what it lacks")
    .option("--skip-invalid", "leave unexpected and invalid files out and store the rest")
    .option("--dry-run", "say what would happen, and send nothing")
    .option("-m, --message <M>", "say what the upload is")
    .option("--metadata <JSON>", "metadata for the target folder, or for the one file", jsonObject)
    .option("--item-metadata <FILE>", "a JSON object with metadata for each path in DIR that it names")
    .option("--schema <FILE>", "change the schema in the same commit (admins)")
    .addHelpText(
      "after",
      "\nTo resume an upload that was cut off, run the same command again.\nAn upload link, in quotes, may stand for P/C.",
    )
    .action(upload);

  jsonCommand(program, "download <P/C[/PATH]> <DIR>", "fetch a file, or a folder's contents, and check every byte")
    .option("--version <N>", "read this version", positiveNumber)
    .option("-y, --yes", "do not ask first; a script is never asked")
    .addHelpText("after", "\nA share link, in quotes, may stand for P/C.")
    .action(download);
}
