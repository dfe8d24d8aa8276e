import type { Command } from "commander";
import { SluiceError } from "../../../contract/errors.ts";
import type { RecordCollectionInfo, RecordCollectionSummary } from "../../../contract/wire/records.ts";
import { counted, formatBytes, printable } from "../../../contract/wording.ts";
import { askYesOrNo } from "../../node/ask.ts";
import { jsonCommand } from "../arguments.ts";
import { connect } from "../connection.ts";
import { EXIT, type JsonFlag, note, printJson, printList, printResult, shortTime, toJson } from "../output.ts";
import type { RulesFile } from "../records/schema-file.ts";
import { addRecordData } from "./records-data.ts";

interface SchemaFlags extends JsonFlag {
  schema?: string;
  primaryKey?: string;
  merge?: boolean;
  existOk?: boolean;
}

async function rulesIn(file: string | undefined): Promise<RulesFile | undefined> {
  return file === undefined ? undefined : (await import("../records/schema-file.ts")).readRulesFile(file);
}

function summaryLine({ name, record_count, size_bytes }: RecordCollectionSummary): string {
  return `${name}  (${counted(record_count, "record")}, ${formatBytes(size_bytes)})`;
}

function infoLines(info: RecordCollectionInfo): string[] {
  const { fields, version, primary_key_alias } = info.collection;
  const listed = (names: string[]): string => names.join(", ") || "none";
  return [
    summaryLine(info),
    `  changed:  ${shortTime(info.last_modified)} UTC`,
    `  key:      ${primary_key_alias}`,
    `  fields:   ${listed(Object.keys(fields))} (schema version ${version})`,
    `  indexes:  ${listed(info.indexes.query)}`,
    `  searched: ${listed(info.indexes.search)}`,
  ];
}

async function create(name: string, flags: SchemaFlags): Promise<void> {
  const given = await rulesIn(flags.schema);
  const wanted = { fields: given?.rules, primary_key_alias: flags.primaryKey ?? given?.alias, existOk: flags.existOk };
  const records = await connect().records(name).create(wanted);
  const what = `record collection ${name}`;
  printResult(flags, await records.info(), [flags.existOk ? `The ${what} is there.` : `Created the ${what}.`]);
}

async function schema(name: string, file: string | undefined, flags: SchemaFlags): Promise<void> {
  const records = connect().records(name);
  const given = await rulesIn(file ?? flags.schema);
  if (flags.merge && !given) throw new SluiceError("usage", "--merge needs a file of rules; give one.");
  const change = given && (flags.merge || given.merge ? { constraints: given.rules } : { fields: given.rules });
  const removed = (change && (await records.setSchema(change)).removed_fields) ?? [];
  const alias = flags.primaryKey ?? given?.alias;
  if (alias !== undefined) await records.setPrimaryKey(alias);
  const now = await records.getSchema();
  if (!given && alias === undefined) return printJson(now);
  if (removed.length > 0) note(`These fields have no rule any more: ${removed.join(", ")}`);
  printResult(flags, now, [
    `The schema of ${name} is at version ${now.version}, with the key ${now.primary_key_alias}.`,
  ]);
}

async function index(
  name: string,
  fields: string[],
  flags: JsonFlag & Record<"unique" | "search" | "drop", boolean>,
): Promise<void> {
  const records = connect().records(name);
  if (flags.search) await records.createSearchIndex(fields);
  for (const field of flags.search ? [] : fields) {
    await (flags.drop ? records.dropIndex(field) : records.createIndex(field, { unique: flags.unique }));
  }
  const info = await records.info();
  printResult(flags, info.indexes, infoLines(info).slice(-2));
}

async function remove(name: string, ids: string[], flags: JsonFlag & { yes?: boolean }): Promise<void> {
  const records = connect().records(name);
  if (ids.length > 0) {
    const result = await records.deleteMany(ids);
    note(...result.failed.map(({ error }) => `sluice: ${error}`));
    if (result.failed.length > 0) process.exitCode = EXIT.failed;
    return printResult(flags, result, [`Moved ${counted(result.successful.length, "record")} to the trash.`]);
  }
  const summary = summaryLine(await records.info());
  if (!flags.yes && !(await askYesOrNo(`Delete ${printable(summary)} for good? It does not go to the trash.`))) {
    throw new SluiceError("declined", "Nothing was deleted; answer y, or add --yes.");
  }
  await records.drop();
  printResult(flags, { status: "deleted", collection: name }, [`Deleted ${summary}.`]);
}

async function restore(name: string, id: string | undefined, flags: JsonFlag & { all?: boolean }): Promise<void> {
  const records = connect().records(name);
  if (id !== undefined) {
    if (flags.all) throw new SluiceError("usage", "Give either an id or --all.");
    await records.restore(id);
    return printResult(flags, { status: "restored", id, collection: name }, [`Restored ${id}.`]);
  }
  const result = await records.restoreAll();
  note(...(result.conflicts ?? []).map((conflict) => `${conflict.id}: ${conflict.error}`));
  const left = result.records_left > 0 ? `, and left ${result.records_left} in the trash that would clash` : "";
  if (left) process.exitCode = EXIT.failed;
  printResult(flags, result, [`Restored ${counted(result.records_restored, "record")}${left}.`]);
}

export function addRecords(program: Command): void {
  const records = program.command("records").description("work with collections of JSON records");

  jsonCommand(records, "create <C>", "create a record collection")
    .option("--schema <FILE>", "its field rules; without them it accepts any record")
    .option("--primary-key <FIELD>", "the field whose value is a record's id")
    .option("--exist-ok", "leave it as it is if it already exists")
    .action(create);

  jsonCommand(records, "ls", "list the record collections").action(async (flags: JsonFlag) =>
    printList(flags, await connect().listRecordCollections(), summaryLine),
  );

  jsonCommand(records, "info <C>", "show a collection's size, fields and indexes").action(
    async (name: string, flags: JsonFlag) => {
      const info = await connect().records(name).info();
      printResult(flags, info, infoLines(info));
    },
  );

  jsonCommand(records, "schema <C> [FILE]", "print the field rules, or replace them with those in FILE")
    .option("--schema <FILE>", "another way to give the file; - is stdin")
    .option("--merge", "merge the file's rules into those there are")
    .option("--primary-key <FIELD>", "make this field the id of new records")
    .action(schema);

  const indexCommand = jsonCommand(records, "index <C> <FIELD...>", "index fields for filtering and sorting")
    .option("--unique", "also refuse a value that another record has")
    .option("--drop", "drop their indexes instead");
  indexCommand
    .addOption(
      indexCommand
        .createOption("--search", "index their words instead, for find --search")
        .conflicts(["unique", "drop"]),
    )
    .action(index);

  addRecordData(records);

  jsonCommand(records, "rm <C> [ID...]", "move records to the trash; with no id, delete the collection for good")
    .option("-y, --yes", "do not ask before deleting a collection")
    .action(remove);

  jsonCommand(records, "trash <C>", "list the deleted records, newest first").action((name: string, flags: JsonFlag) =>
    printList(flags, connect().records(name).iterTrash(), (record) => toJson(record)),
  );

  jsonCommand(records, "restore <C> [ID]", "restore a deleted record; with no id, all of them")
    .option("--all", "restore all, as without an id")
    .action(restore);
}
