// The `sluice records` commands that read and load records.
import { type Command, InvalidArgumentError, Option } from "commander";
import { NotFoundError, SluiceError } from "../../../contract/errors.ts";
import type { FieldRules, JsonObject } from "../../../contract/fields/rules.ts";
import { readFilters } from "../../../contract/query/typed.ts";
import type { SortKey } from "../../../contract/wire/query.ts";
import { counted, quote } from "../../../contract/wording.ts";
import type { RecordQuery } from "../../records/records.ts";
import { jsonCommand, positiveNumber, withSort } from "../arguments.ts";
import { connect } from "../connection.ts";
import { EXIT, type JsonFlag, note, printJson, printList, printResult, toJson } from "../output.ts";
import { withStatusLine } from "../progress.ts";
import { FORMATS, type Format, formatOfName } from "../records/formats.ts";
import type { ImportOptions } from "../records/import.ts";

interface QueryFlags extends JsonFlag {
  sort?: SortKey[];
  select?: string[];
  limit?: number;
}

interface ExportFlags extends QueryFlags {
  where?: string[];
  output?: string;
  format?: Format;
  delimiter?: string;
  bom?: boolean;
}

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];
const names = (list: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...list.split(",").map((name) => name.trim()),
];

function delimiter(text: string): string {
  if (text === "tab" || text === "\\t") return "\t";
  if (/^[^"\r\n]$/.test(text)) return text;
  throw new InvalidArgumentError("Give one character, or the word tab.");
}

function withQueryOptions(command: Command): Command {
  return withSort(command)
    .option("--select <FIELDS>", "give only these fields and the id", names)
    .option("--limit <N>", "give at most this many records", positiveNumber);
}

function queryOf(filters: string[], fields: FieldRules, { sort, select, limit }: QueryFlags): RecordQuery<JsonObject> {
  return {
    filter: filters.length > 0 ? readFilters(filters, fields) : undefined,
    sort,
    select_fields: select,
    limit,
  };
}

async function find(name: string, filters: string[], flags: QueryFlags & { search?: string }): Promise<void> {
  const records = connect().records(name);
  if (flags.search !== undefined && (filters.length > 0 || flags.sort || flags.select)) {
    throw new SluiceError("usage", "--search takes no filter, --sort or --select; leave them out.");
  }
  const fields = filters.length > 0 ? (await records.getSchema()).fields : {};
  const found =
    flags.search === undefined
      ? records.iter(queryOf(filters, fields, flags))
      : records.iterSearch(flags.search, { limit: flags.limit });
  await printList(flags, found, (record) => toJson(record));
}

async function load(name: string, file: string, flags: JsonFlag & ImportOptions): Promise<void> {
  const { importRecords } = await import("../records/import.ts");
  const report = await importRecords(connect().records<object>(name), file, flags);
  if (!flags.skipInvalid && report.rows_invalid + report.rows_clashed > 0) process.exitCode = EXIT.failed;
  const summary = report.summary(flags.dryRun === true);
  note(...report.problemLines(), ...(report.refused ? [`sluice: ${summary}`] : []));
  printResult(flags, report, report.refused ? [] : [summary]);
}

async function save(name: string, given: string | undefined, flags: ExportFlags): Promise<void> {
  const { exportRecords } = await import("../records/export.ts");
  const file = given ?? flags.output ?? "-";
  const records = connect().records(name);
  const { fields } = await records.getSchema();
  const query = { ...queryOf(flags.where ?? [], fields, flags), page_size: 5000 };
  const options = {
    format: flags.format ?? formatOfName(file) ?? (flags.json && file === "-" ? "json" : "jsonl"),
    columns: ["id", ...(flags.select?.filter((field) => !field.includes(".")) ?? Object.keys(fields))],
    delimiter: flags.delimiter ?? (/\.tsv$/i.test(file) ? "\t" : ","),
    bom: flags.bom === true,
  };
  let count = 0;
  await withStatusLine((show) => {
    async function* counting(): AsyncGenerator<JsonObject> {
      for await (const record of records.iter(query)) {
        if (++count % 1000 === 0 && file !== "-") show(() => `Exporting  ${counted(count, "record")}`);
        yield record;
      }
    }
    return exportRecords(counting(), file, options);
  });
  if (file !== "-")
    printResult(flags, { records_exported: count, file }, [`Exported ${counted(count, "record")} to ${file}.`]);
}

export function addRecordData(records: Command): void {
  jsonCommand(records, "get <C> <ID>", "print one record").action(async (name: string, id: string) => {
    const record = await connect().records(name).get(id);
    if (!record) throw new NotFoundError(`There is no record ${quote(id)}; check the id, or look in the trash.`);
    printJson(record);
  });

  withQueryOptions(
    jsonCommand(records, "find <C> [FILTER...]", "print the records that meet filters such as 'age>=18'"),
  )
    .option("--search <WORDS>", "print the records that hold all these words")
    .action(find);

  jsonCommand(records, "import <C> <FILE>", "add the records of a CSV, JSON or JSON Lines file; - is stdin")
    .option("--skip-invalid", "import the good rows even if there are bad ones")
    .option("--dry-run", "only check the file")
    .option("--all-errors", "list every bad row, not just the first of each kind")
    .addOption(new Option("--format <FORMAT>", "if the name and the content do not tell").choices(FORMATS))
    .option("--encoding <NAME>", "a code page such as windows-1252, if the file is not UTF-8 or UTF-16")
    .option("--delimiter <CHAR>", "CSV: what parts the cells", delimiter)
    .option("--header-line <N>", "CSV: the line of the field names", positiveNumber)
    .addOption(new Option("--decimal <MARK>", "CSV: the decimal mark, for numbers such as 1,234").choices([".", ","]))
    .addOption(new Option("--dates <ORDER>", "CSV: how to read dates such as 01/02/2030").choices(["dmy", "mdy"]))
    .option("--null <TEXT>", "CSV: a cell that means no value, such as NA; may be repeated", repeated)
    .action(load);

  withQueryOptions(jsonCommand(records, "export <C> [FILE]", "write the records to a file, or to stdout"))
    .option("-o, --output <FILE>", "another way to give the file")
    .option("--where <FILTER>", "only records that meet this filter; may be repeated", repeated)
    .addOption(new Option("--format <FORMAT>", "by default as the file's name says, or else jsonl").choices(FORMATS))
    .option("--delimiter <CHAR>", "CSV: what parts the cells", delimiter)
    .option("--bom", "CSV: begin with a byte-order mark, by which Excel knows UTF-8")
    .action(save);
}
