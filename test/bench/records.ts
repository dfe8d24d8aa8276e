// Validated inserts beside bare ones, and the memory that an import takes.
import assert from "node:assert/strict";
import { appendFileSync, statSync, writeFileSync } from "node:fs";
import { inSeconds, MiB, medians, seconds, show, stage, times } from "./stage.ts";

const RECORDS = 100_000;
const FIELDS = {
  sku: { type: "string", required: true, pattern: "^[A-Z0-9-]+$" },
  owner: { type: "email" },
  mass: { type: "number", min: 0, max: 1e6 },
  taken: { type: "datetime" },
  state: { type: "string", enum: ["new", "done"], default: "new" },
};
const record = (n) => ({
  sku: `S-${n}`,
  owner: `user${n % 97}@example.org`,
  mass: n / 8,
  taken: "2030-01-31T12:00:00Z",
});
const range = (from, count) => Array.from({ length: count }, (_, n) => record(from + n));

export async function inserts() {
  await using on = await stage();
  const all = range(0, RECORDS);
  const validated = (fields) => async () => {
    const records = await on.sluice.records(crypto.randomUUID()).create({ fields });
    assert.equal((await records.insertMany(all)).successful.length, RECORDS);
  };
  const { bare, ...sides } = await medians({
    async bare() {
      for (let from = 0; from < RECORDS; from += 10_000)
        assert.equal(await on.bare("rows", all.slice(from, from + 10_000)), "stored");
    },
    validated: validated(FIELDS),
    "validated, one field unique": validated({ ...FIELDS, sku: { ...FIELDS.sku, unique: true } }),
  });
  for (const [name, time] of Object.entries(sides)) {
    show(`insert ${RECORDS}, ${name}`, `${inSeconds(time)}, ${times(time / bare)} the bare ${inSeconds(bare)}`);
  }
}

function writeRecords(file, format, count) {
  const line = format === "csv" ? (one) => Object.values(one).join(",") : JSON.stringify;
  const between = format === "json" ? ",\n" : "\n";
  writeFileSync(file, { csv: `${Object.keys(record(0))}\n`, json: "[", jsonl: "" }[format]);
  for (let from = 0; from < count; from += 10_000) {
    appendFileSync(
      file,
      (from > 0 ? between : "") +
        range(from, 10_000)
          .map((one) => line(one))
          .join(between),
    );
  }
  appendFileSync(file, format === "json" ? "]" : "\n");
}

export async function imports() {
  await using on = await stage();
  for (const format of ["csv", "json", "jsonl"]) {
    for (const count of [RECORDS, 10 * RECORDS]) {
      const file = on.at(`records.${format}`);
      writeRecords(file, format, count);
      const records = await on.sluice.records(crypto.randomUUID()).create({ fields: FIELDS });
      let peak = 0;
      const time = await seconds(async () => {
        peak = await on.memoryOf(["records", "import", records.name, file]);
      });
      assert.equal((await records.info()).record_count, count);
      const size = (statSync(file).size / MiB).toFixed(0);
      show(`import ${count} as ${format} (${size} MiB)`, `${inSeconds(time)}, peak memory ${peak.toFixed(0)} MiB`);
    }
  }
}
