import { type Command, InvalidArgumentError } from "commander";
import { SluiceError } from "../../../contract/errors.ts";
import type { Generation } from "../../../contract/generate/generate.ts";
import type { GenerateOptions } from "../../../contract/generate/options.ts";
import { readListing } from "../../../contract/listing.ts";
import { depthFirst } from "../../../contract/schema/nodes.ts";
import { counted, quote } from "../../../contract/wording.ts";
import type { ScanOptions } from "../../node/scan.ts";
import { jsonCommand, positiveNumber, readInput, withScanOptions } from "../arguments.ts";
import { note, printJson } from "../output.ts";

interface GenerateFlags extends ScanOptions {
  listing?: string;
  required?: boolean;
  contents?: boolean;
  name?: string;
  minFilesForPattern?: number;
  similarityThreshold?: number;
  confidenceThreshold?: number;
}

function share(text: string): number {
  if (/^(?:\d+\.?\d*|\.\d+)$/.test(text) && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError("Give a number from 0 to 1, such as 0.8.");
}

async function generate(folder: string | undefined, flags: GenerateFlags): Promise<Generation> {
  const { listing, allowOutsideLinks, contents } = flags;
  if ((folder === undefined) === (listing === undefined)) {
    throw new SluiceError("usage", "Give either a folder or --listing FILE to learn from.");
  }
  if (contents && listing !== undefined)
    throw new SluiceError("usage", "A listing has no contents; give the folder itself.");
  const options: GenerateOptions = {
    min_files_for_pattern: flags.minFilesForPattern,
    default_required: flags.required,
    schema_name: flags.name,
    similarity_threshold: flags.similarityThreshold,
    confidence_threshold: flags.confidenceThreshold,
    ignore: flags.ignore,
  };
  if (listing === undefined) {
    const { generateFromDisk } = await import("../../node/generate.ts");
    return generateFromDisk(folder as string, { ...options, allowOutsideLinks, contents });
  }
  const { generateFromPaths } = await import("../../../contract/generate/generate.ts");
  const paths = readListing(await readInput(listing), listing);
  const generation = generateFromPaths(paths, options);
  const spaced = paths.find((path) => /\s$/.test(path));
  if (spaced) generation.warnings.push(`${quote(spaced)} ends in a space, which was taken as part of its name.`);
  return generation;
}

function summary({ schema, files, files_ignored }: Generation): string {
  const nodes = depthFirst(schema);
  const patterns = nodes.filter(({ pattern }) => pattern !== undefined).length;
  const parts = `${counted(patterns, "pattern")} and ${counted(nodes.length - patterns, "name")}`;
  return `Described ${counted(files, "file")} with ${parts}${files_ignored > 0 ? `; ${files_ignored} ignored` : ""}.`;
}

export function addSchemaGenerate(schema: Command): void {
  withScanOptions(jsonCommand(schema, "generate [DIR]", "print a schema learnt from a folder, offline"))
    .option("--listing <FILE>", "learn from a list of paths, one a line, in place of a folder; - is stdin")
    .option("--required", "require what every example folder has")
    .option("--contents", "also refuse empty files, and learn the fields of JSON files that recur")
    .option("--name <NAME>", "name the schema, and print it as {schema_name, nodes}")
    .option("--min-files-for-pattern <N>", "how many similar names make a pattern (default: 2)", positiveNumber)
    .option("--similarity-threshold <X>", "0 to 1: how alike names must be to be grouped (default: 0.7)", share)
    .option("--confidence-threshold <X>", "0 to 1: how sure a pattern must be to be kept (default: 0.75)", share)
    .action(async (folder: string | undefined, flags: GenerateFlags) => {
      const generation = await generate(folder, flags);
      const nodes = generation.schema;
      printJson(flags.name === undefined ? nodes : { schema_name: nodes.schema_name, nodes });
      note(summary(generation), ...generation.warnings.map((warning) => `Warning: ${warning}`));
    });
}
