// Judges the files of one window by their size and, where their nodes have fields, by their stored bytes.
import pLimit from "p-limit";
import { type Inspection, inspect, needsReading, sizeFlaws } from "../../contract/contents/flaws.ts";
import { RuleFinder } from "../../contract/gate/finder.ts";
import type { ContentRule } from "../../contract/gate/rules.ts";
import { MiB } from "../../contract/limits.ts";
import { isFolder } from "../../contract/paths.ts";
import { patternWork } from "../../contract/pattern/pattern.ts";
import type { Env } from "../env.ts";
import { locate, type Place } from "../storage/blobs.ts";
import { objectKey } from "../storage/keys.ts";
import { slicesOf } from "../storage/slices.ts";
import type { PlanInput } from "./plan-state.ts";
import { dropped, type Pair, within } from "./window.ts";

/** What one window may parse, fetch and pass over. A call takes 25 windows, and may make 10,000 subrequests. */
const PARSED_BYTES = 4 * MiB;
const OBJECTS = 250;
const FETCHED_BYTES = 64 * MiB;
const CONNECTIONS = 4;

export interface Verdict extends Inspection {
  /** Its bytes matter, and the collection does not have them. */
  unread?: boolean;
}

export interface JudgedPair extends Pair {
  /** On the offered file and on the stored one. Absent where there is nothing to judge. */
  verdicts?: { offer?: Verdict; stored?: Verdict };
}

interface Reading {
  /** The pair's place in the window. */
  at: number;
  rules: ContentRule[];
  size: number;
  sha256: string;
  /** Is filled in, and stays unread if the bytes are not found. */
  verdict: Verdict;
  done?: boolean;
}

type Located = Reading & Place;

/** As many of the pairs as one step can afford, and at least one, with their verdicts. */
export async function judgeFiles(env: Env, input: PlanInput, pairs: Pair[], enough: number): Promise<JudgedPair[]> {
  if (!input.rules[0]?.judgesContents) return pairs;
  const { judged, readings } = judgeSizes(input, pairs, enough);
  const places = await locate(env, input.base, readings);
  const located = readings.flatMap((reading, at) => (places[at] ? { ...reading, ...places[at] } : []));
  const fetched = affordable(located);
  const byObject = [...Map.groupBy(fetched, (reading) => reading.object)];
  await pLimit(CONNECTIONS).map(byObject, ([object, inObject]) =>
    readObject(env, objectKey(input.base.uuid, object), inObject, { enough, first: fetched[0]?.at }),
  );
  return judged.slice(0, located.find((reading) => !reading.done)?.at);
}

function judgeSizes(
  { change, base, rules: levels }: PlanInput,
  pairs: Pair[],
  enough: number,
): { judged: JudgedPair[]; readings: Reading[] } {
  const [finder, drops] = [new RuleFinder(levels), dropped(change)];
  const judged: JudgedPair[] = [];
  const readings: Reading[] = [];
  let bytes = 0;
  for (const [at, pair] of pairs.entries()) {
    if (at > 0 && (bytes >= PARSED_BYTES || patternWork() > enough)) break;
    const { key, offer, stored } = pair;
    const rules = isFolder(key) || (!offer && within(drops, key)) ? [] : finder.contentRulesOf(key);
    const verdictOn = ({ size, sha256 }: { size: number; sha256?: string | null }): Verdict => {
      if (!needsReading(rules, size)) return { flaws: sizeFlaws(rules, size) };
      const verdict = { flaws: [], unread: true };
      if (sha256) readings.push({ at, rules, size, sha256, verdict });
      if (sha256) bytes += size;
      return verdict;
    };
    const entry = offer?.entry?.skip ? undefined : offer?.entry;
    // What is stored has passed the schema that it is under, and is seen again only if an offer may leave it there.
    const known = !base.new_schema && entry?.sha256 === stored?.sha256 && entry?.size === stored?.size;
    const stays = base.new_schema && (!entry || change.on_invalid === "skip");
    if (rules.length === 0 || known) judged.push(pair);
    else {
      const verdicts = { offer: entry && verdictOn(entry), stored: stays && stored ? verdictOn(stored) : undefined };
      judged.push({ ...pair, verdicts });
    }
  }
  return { judged, readings };
}

/** The first readings, whose objects are few enough and whose bytes lie close enough together. */
function affordable(readings: Located[]): Located[] {
  const spans = new Map<string, [number, number]>();
  let bytes = 0;
  const over = readings.findIndex(({ at, object, offset, size }) => {
    const [start, end] = spans.get(object) ?? [offset, offset];
    const span: [number, number] = [Math.min(start, offset), Math.max(end, offset + size)];
    spans.set(object, span);
    bytes += span[1] - span[0] - (end - start);
    return at !== readings[0]?.at && (spans.size > OBJECTS || bytes > FETCHED_BYTES);
  });
  return over === -1 ? readings : readings.slice(0, over);
}

/** One range of one object. Once the step's work is spent, only the pair `first` is still judged. */
async function readObject(
  env: Env,
  key: string,
  readings: Located[],
  { enough, first }: { enough: number; first?: number },
): Promise<void> {
  const spans = [...Map.groupBy(readings, (reading) => reading.offset)]
    .map(([offset, copies]) => ({ offset, size: copies[0]?.size ?? 0, copies }))
    .sort((a, b) => a.offset - b.offset);
  const offset = spans[0]?.offset ?? 0;
  const end = spans.reduce((_, span) => span.offset + span.size, 0);
  const object = await env.BUCKET.get(key, { range: { offset, length: end - offset } });
  if (!object || object.size < end) {
    await object?.body.cancel();
    for (const reading of readings) reading.done = true;
    return;
  }
  for await (const [{ copies }, bytes] of slicesOf(object.body, offset, spans)) {
    for (const reading of copies) {
      if (patternWork() > enough && reading.at !== first) continue;
      Object.assign(reading.verdict, inspect(reading.rules, bytes), { unread: false });
      reading.done = true;
    }
  }
}
