import type { Command } from "commander";
import { SluiceError } from "../../../contract/errors.ts";
import { nameProblem } from "../../../contract/paths.ts";
import type { Metadata } from "../../../contract/wire/common.ts";
import { quote } from "../../../contract/wording.ts";
import { parseAddress } from "../../address.ts";
import { jsonCommand, jsonObject, readSchemaFile } from "../arguments.ts";
import { connect } from "../connection.ts";
import { type JsonFlag, printResult } from "../output.ts";

interface CreateFlags extends JsonFlag {
  schema?: string;
  metadata?: Metadata;
  existOk?: boolean;
}

export function addCatalogCommands(program: Command): void {
  jsonCommand(program, "create <P[/C]>", "create a project, or a collection and its project if needed")
    .option("--schema <FILE>", "the collection's schema; without one it accepts anything")
    .option("--metadata <JSON>", "a JSON object to keep with it", jsonObject)
    .option("--exist-ok", "leave it as it is if it already exists")
    .action(async (address: string, flags: CreateFlags) => {
      const { project, collection, path } = parseAddress(address);
      const { metadata, existOk } = flags;
      if (!project || path !== "/" || (flags.schema && !collection)) {
        throw new SluiceError("usage", "Give PROJECT, or PROJECT/COLLECTION; only a collection takes --schema.");
      }
      // Checked here, so that a bad name leaves no new project behind.
      const problem = collection && nameProblem(collection);
      if (problem) throw new SluiceError("invalid_request", `The name ${quote(collection)} ${problem}.`);
      const schema = flags.schema === undefined ? undefined : await readSchemaFile(flags.schema);
      const parent = await connect().createProject(project, collection ? { existOk: true } : { metadata, existOk });
      const made = collection ? await parent.createCollection(collection, { schema, metadata, existOk }) : parent;
      const what = collection ? `collection ${project}/${collection}` : `project ${project}`;
      printResult(flags, made, [existOk ? `The ${what} is there.` : `Created the ${what}.`]);
    });
}
