// Inserts, updates and deletes. A write of one record is a batch of one.
import { hasCode, SluiceError } from "../../contract/errors.ts";
import { type Admitted, RecordRules } from "../../contract/fields/record.ts";
import type { JsonObject } from "../../contract/fields/rules.ts";
import { LIMITS } from "../../contract/limits.ts";
import { hasRole } from "../auth/access.ts";
import type { Env } from "../env.ts";
import { createCollection } from "./catalog.ts";
import { deleting, inserting, type Loaded, loaded, updating } from "./changes.ts";
import { type Claimant, Claims } from "./claims.ts";
import type { RecordCollection } from "./collection.ts";
import type { Writer } from "./commit.ts";
import { stepBytes } from "./entries.ts";
import { liveRows, noSuchRecord, type Row } from "./rows.ts";
import { type Budget, inSteps, type Outcome, type Step } from "./steps.ts";

/** The ids that one statement looks up. Even escaped, they fit one parameter. */
const ID_CHARACTERS = 300_000;

/** Whether an outcome is the record's id or the record. */
type Answer = "id" | "record";

function rulesOf({ fields, alias }: RecordCollection): RecordRules {
  return new RecordRules(fields, alias ?? "id");
}

/** The time, 64 random bits and a count. Ids that rise go to the end of the index, where inserts are cheap. */
function idMaker(): () => string {
  const [random = 0n] = crypto.getRandomValues(new BigUint64Array(1));
  const prefix = Date.now().toString(36) + random.toString(36).padStart(13, "0");
  let count = 0;
  return () => prefix + (count++).toString(36).padStart(3, "0");
}

export async function insertRecords(writer: Writer, records: unknown[]): Promise<Outcome[]> {
  const insert = (): Promise<Outcome[]> =>
    inSteps(
      writer,
      records,
      () => null,
      (...step) => planInserts(writer.env, ...step),
    );
  try {
    return await insert();
  } catch (error) {
    if (!hasCode(error, "not_found") || !hasRole(writer.caller, "admin")) throw error;
    // What stores no record makes no collection.
    const rules = new RecordRules({}, "id");
    const [first] = records;
    if (!records.some((data) => !(rules.admit(data, idMaker()) instanceof SluiceError))) {
      throw first === undefined ? error : rules.admit(first, idMaker());
    }
    await createCollection({ ...writer, seed: null }, {});
    return insert();
  }
}

async function planInserts(
  env: Env,
  collection: RecordCollection,
  rest: unknown[],
  budget: Budget,
  losses: number,
): Promise<Step> {
  const [rules, newId, limit] = [rulesOf(collection), idMaker(), stepBytes(collection.indexes)];
  const judged: (Admitted | Outcome)[] = [];
  const claimants = new Map<Admitted, Claimant>();
  const hasUnique = collection.indexes.some((index) => index.is_unique);
  let bytes = 0;
  for (const data of rest) {
    const admitted = budget.checking(() => rules.admit(data, newId));
    if (admitted instanceof SluiceError) judged.push(budget.failure(rules.keyOf(data), admitted));
    else {
      const brought =
        (collection.alias ?? "id") !== "id" || ((data as JsonObject).id ?? collection.fields.id?.default) != null;
      if (brought || hasUnique)
        claimants.set(admitted, { key: brought ? admitted.key : undefined, record: admitted.record });
      judged.push(admitted);
      bytes += admitted.bytes;
    }
    if (bytes >= limit || budget.spent) break;
  }
  // Most inserts clash with nothing, so the stored records are asked only once a constraint has failed.
  const claims = await Claims.of(env, collection, losses > 0 ? [...claimants.values()] : []);
  const fresh: Admitted[] = [];
  const outcomes = judged.map((one): Outcome => {
    if (typeof one === "string" || "error" in one) return one;
    const claimant = claimants.get(one);
    const clash = claimant && claims.take(one, claimant);
    if (clash) return budget.failure(claimant.key ?? null, clash);
    fresh.push(one);
    return one.key;
  });
  return { outcomes, statements: inserting(collection, fresh) };
}

/** The stored records for the first of `entries`. One that is named twice is the same object both times. */
async function load(env: Env, collection: RecordCollection, entries: { id: string }[]): Promise<(Loaded | null)[]> {
  const ids: string[] = [];
  let characters = 0;
  for (const { id } of entries) {
    // No record has an id that long, or an empty one.
    ids.push(id.length > LIMITS.record_id_bytes ? "" : id);
    characters += (ids.at(-1)?.length ?? 0) + 3;
    if (characters > ID_CHARACTERS) break;
  }
  const known = new Map<number, Loaded>();
  const once = (row: Row): Loaded => known.get(row.seq) ?? (known.set(row.seq, loaded(row)).get(row.seq) as Loaded);
  return (await liveRows(env, collection, ids, stepBytes(collection.indexes))).map((row) => row && once(row));
}

interface Update {
  id: string;
  data: unknown;
}

export function updateRecords(writer: Writer, updates: Update[], answer: Answer): Promise<Outcome[]> {
  return inSteps(
    writer,
    updates,
    ({ id }) => id,
    (collection, rest, budget) => planUpdates(writer.env, collection, rest, budget, answer),
  );
}

async function planUpdates(
  env: Env,
  collection: RecordCollection,
  rest: Update[],
  budget: Budget,
  answer: Answer,
): Promise<Step> {
  const rules = rulesOf(collection);
  const rows = await load(env, collection, rest);
  const amend = (row: Loaded, record: JsonObject, data: unknown): Admitted | SluiceError =>
    budget.checking(() => rules.amend(row.key, record, data));
  const drafts: (Admitted | Outcome)[] = [];
  let bytes = 0;
  for (const [at, row] of rows.entries()) {
    const { id, data } = rest[at] as Update;
    const draft = row ? amend(row, row.record, data) : noSuchRecord(id);
    drafts.push(draft instanceof SluiceError ? budget.failure(id, draft) : draft);
    bytes += draft instanceof SluiceError ? 0 : draft.bytes;
    if (bytes >= stepBytes(collection.indexes) || budget.spent) break;
  }
  const isDraft = (draft: Admitted | Outcome): draft is Admitted => typeof draft !== "string" && "record" in draft;
  const claims = await Claims.of(
    env,
    collection,
    drafts.filter(isDraft).map(({ record }) => ({ record })),
  );
  const latest = new Map<Loaded, Admitted>();
  const outcomes = drafts.map((draft, at): Outcome => {
    if (!isDraft(draft)) return draft;
    const [row, { id, data }] = [rows[at] as Loaded, rest[at] as Update];
    const earlier = latest.get(row)?.record;
    const now = earlier ? amend(row, earlier, data) : draft;
    if (now instanceof SluiceError) return budget.failure(id, now);
    const clash = claims.take(row.seq, { record: now.record }, earlier ?? row.record);
    if (clash) return budget.failure(id, clash);
    latest.set(row, now);
    return answer === "id" ? id : now.json;
  });
  return { outcomes, statements: updating(collection, [...latest]) };
}

export function deleteRecords(writer: Writer, deletes: { id: string }[], answer: Answer): Promise<Outcome[]> {
  const plan = async (collection: RecordCollection, rest: { id: string }[], budget: Budget): Promise<Step> => {
    const gone = new Set<Loaded>();
    const outcomes = (await load(writer.env, collection, rest)).map((row, at): Outcome => {
      const id = rest[at]?.id ?? "";
      if (!row || gone.has(row)) return budget.failure(id, noSuchRecord(id));
      gone.add(row);
      return answer === "id" ? id : row.data;
    });
    return { outcomes, statements: deleting(collection, [...gone]) };
  };
  return inSteps(writer, deletes, ({ id }) => id, plan);
}
