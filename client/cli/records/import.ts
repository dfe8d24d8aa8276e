// Reads the file once to check it and again to send it, so that a bad row stops the import before anything is stored.
import { setFlagsFromString } from "node:v8";
import { stripComments } from "jsonc-parser";
import { hasCode, messageOf, SluiceError } from "../../../contract/errors.ts";
import { RecordRules } from "../../../contract/fields/record.ts";
import { type FieldRules, own, type Violation } from "../../../contract/fields/rules.ts";
import { counted, quote, shorten } from "../../../contract/wording.ts";
import type { Records } from "../../records/records.ts";
import { note } from "../output.ts";
import { withStatusLine } from "../progress.ts";
import { type CsvOptions, CsvTable } from "./csv-rows.ts";
import { type Format, formatOfName } from "./formats.ts";
import { fileError, type Input, type Row, withInput } from "./input.ts";
import { jsonLines, jsonValues, looksLikeLines, wrapperKey } from "./json-rows.ts";
import { ImportReport } from "./report.ts";

const BATCH_ROWS = 1000;
const BATCH_BYTES = 1_000_000;
/** As long as the ids that the server makes, so that a record weighs the same here. */
const STAND_IN_ID = "0".repeat(24);

export interface ImportOptions extends CsvOptions {
  format?: Format | undefined;
  encoding?: string | undefined;
  skipInvalid?: boolean | undefined;
  dryRun?: boolean | undefined;
  allErrors?: boolean | undefined;
}

type Reader = (onBytes: (read: number) => void) => AsyncGenerator<Row, void>;
/** A row that passed, with its size, or the problems of one that did not. */
type Judged = { line: number; data: object; bytes: number } | { line: number; problems: NonNullable<Row["problems"]> };

export function importRecords(records: Records<object>, file: string, options: ImportOptions): Promise<ImportReport> {
  // Little stays alive, but left to itself V8 lets garbage pile up the higher the longer an import runs.
  setFlagsFromString("--semi-space-growth-factor=1");
  setFlagsFromString("--heap-growing-percent=30");
  return withInput(file, options.encoding, async (input) => {
    const { fields, primary_key_alias } = await records.getSchema().catch((error: unknown) => {
      if (!hasCode(error, "not_found")) throw error;
      note(`There is no record collection ${quote(records.name)} yet; an admin's import creates it, with no schema.`);
      return { fields: {}, primary_key_alias: "id" };
    });
    const read = readerFor(input, options.format ?? formatOfName(file), fields, options);
    const rules = new RecordRules(fields, primary_key_alias);
    const report = new ImportReport(options.allErrors === true);
    const pass = (verb: string, work: (rows: AsyncIterable<Judged>) => Promise<void>): Promise<void> =>
      withStatusLine((show) => {
        const rows = read((bytes) =>
          show(() => `${verb} ${Math.floor((100 * bytes) / input.size)}%  ${report.progress}`),
        );
        return work(judged(rows, rules));
      });
    await pass("Checking", async (rows) => {
      for await (const row of rows) report.checked(row.line, "problems" in row ? row.problems : []);
    });
    report.refused = report.rows_invalid > 0 && !options.skipInvalid;
    if (!report.refused && !options.dryRun) await pass("Importing", (rows) => send(records, rows, report));
    return report;
  });
}

function readerFor(input: Input, format: Format | undefined, fields: FieldRules, options: ImportOptions): Reader {
  if (input.head.trim() === "") throw fileError(input.label, null, "is empty; give a file with records");
  const start = stripComments(input.head).trimStart();
  if (format === "csv" || (!format && !/^(?:\{|\[\s*[{\]])/.test(start))) {
    const table = new CsvTable(input, fields, options);
    if (table.layout.titled) note(`The header is on line ${table.layout.headerLine}; what is above it is left out.`);
    const untyped = shorten(table.untyped.join(", "));
    if (untyped) note(`These columns have no type in the schema, and are imported as text: ${untyped}`);
    return async function* (onBytes) {
      const known = table.totalsLine;
      yield* table.rows(onBytes);
      if (table.totalsLine !== known)
        note(`Line ${table.totalsLine} looks like a row of totals, and counts as a record.`);
    };
  }
  const inLines = looksLikeLines(input.head) || (format === "jsonl" && !/^(?:\[|\{\s*[\r\n])/.test(start));
  const read: Reader = (onBytes) => (inLines ? jsonLines : jsonValues)(input, onBytes);
  return format === "jsonl" || start.startsWith("[") ? read : (onBytes) => unlessWrapped(read(onBytes), input, fields);
}

/** A file that is one object round a list of records would otherwise become one huge record. */
async function* unlessWrapped(
  rows: AsyncGenerator<Row, void>,
  { label }: Input,
  fields: FieldRules,
): AsyncGenerator<Row, void> {
  const [first, second] = [(await rows.next()).value, (await rows.next()).value];
  const key = second ? undefined : wrapperKey(first?.data);
  if (key !== undefined && !own(fields, key)) {
    throw fileError(
      label,
      null,
      `holds one object, with a list under ${quote(key)}; give that list alone, or put the object in [ ]`,
    );
  }
  for (const row of [first, second]) if (row) yield row;
  yield* rows;
}

function problemsOf({
  message,
  code,
  details,
}: {
  message: string;
  code: string;
  details?: unknown;
}): NonNullable<Row["problems"]> {
  if (!Array.isArray(details)) return [{ field: null, constraint: code, message: message.replace(/\.$/, "") }];
  return (details as Violation[]).map(({ field, constraint, message }) => ({ field, constraint, message }));
}

async function* judged(rows: AsyncIterable<Row>, rules: RecordRules): AsyncGenerator<Judged, void> {
  for await (const { line, data, problems = [] } of rows) {
    const admitted = data === undefined ? undefined : rules.admit(data, () => STAND_IN_ID);
    if (admitted && !(admitted instanceof SluiceError) && problems.length === 0) {
      yield { line, data: data as object, bytes: admitted.bytes };
      continue;
    }
    // A cell that could not be read is not also missing.
    const broken = admitted instanceof SluiceError ? problemsOf(admitted) : [];
    const fresh = broken.filter(({ field }) => !problems.some((known) => known.field === field));
    yield { line, problems: [...problems, ...fresh] };
  }
}

async function send(records: Records<object>, rows: AsyncIterable<Judged>, report: ImportReport): Promise<void> {
  let [batch, bytes]: [{ line: number; data: object }[], number] = [[], 0];
  let sending = Promise.resolve();
  // One batch is on its way while the next is read.
  const flush = async (): Promise<void> => {
    const sent = batch;
    [batch, bytes] = [[], 0];
    await sending;
    sending = sendBatch(records, sent, report);
    sending.catch(() => {});
  };
  for await (const row of rows) {
    if ("problems" in row) continue;
    bytes += row.bytes;
    if (batch.push(row) >= BATCH_ROWS || bytes >= BATCH_BYTES) await flush();
  }
  await flush();
  await sending;
}

async function sendBatch(
  records: Records<object>,
  batch: { line: number; data: object }[],
  report: ImportReport,
): Promise<void> {
  try {
    const { successful, failed } = await records.insertMany(batch.map(({ data }) => data));
    report.rows_imported += successful.length;
    for (const { index, error, code, details } of failed) {
      report.leftOut(batch[index]?.line ?? 0, code === "conflict", problemsOf({ message: error, code, details }));
    }
  } catch (error) {
    if (report.rows_imported === 0) throw error;
    const state = `${counted(report.rows_imported, "record")} from before line ${batch[0]?.line} are stored.`;
    const details = { rows_imported: report.rows_imported, line: batch[0]?.line };
    throw new SluiceError(
      error instanceof SluiceError ? error.code : "internal",
      `${messageOf(error)} ${state}`,
      details,
    );
  }
}
