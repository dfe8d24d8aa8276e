import type { Command } from "commander";
import { SluiceError } from "../../../contract/errors.ts";
import { jsonCommand, positiveNumber, readSchemaFile } from "../arguments.ts";
import { openAddress } from "../connection.ts";
import { type JsonFlag, note, printJson, printResult } from "../output.ts";
import { addSchemaGenerate } from "./schema-generate.ts";

export function addSchema(program: Command): void {
  const schema = program.command("schema").description("generate a schema, and get or set a collection's");

  addSchemaGenerate(schema);

  jsonCommand(schema, "get <P/C>", "print the schema, as a file that `schema set` reads")
    .option("--version <N>", "the schema of this version", positiveNumber)
    .action(async (address: string, flags: JsonFlag & { version?: number }) => {
      const stored = await (await openAddress(address, false)).collection.getSchema(flags);
      printJson(flags.json || stored.schema_name ? stored : stored.nodes);
      if (!stored.nodes) note("The collection has no schema, so it accepts anything.");
    });

  jsonCommand(schema, "set <P/C> [FILE]", "set the schema, if what is stored passes it")
    .option("--schema <FILE>", "another way to give the file; - is stdin")
    .option("--none", "remove the schema")
    .action(
      async (address: string, given: string | undefined, flags: JsonFlag & { schema?: string; none?: boolean }) => {
        const file = given ?? flags.schema;
        if ((file === undefined) === !flags.none) {
          throw new SluiceError("usage", "Give either a schema file or --none.");
        }
        const wanted = file === undefined ? null : await readSchemaFile(file);
        const stored = await (await openAddress(address, false)).collection.setSchema(wanted);
        printResult(flags, stored, [`${wanted ? "Set" : "Removed"} the schema of ${address}.`]);
      },
    );
}
