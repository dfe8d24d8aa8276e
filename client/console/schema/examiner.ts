// The page's side of the Web Worker, which holds the gate, the generator and the pattern engine.
import { proxy, type Remote, wrap } from "comlink";
import { messageOf, SluiceError } from "../../../contract/errors.ts";
import type { Schema } from "../../../contract/schema/nodes.ts";
import { quote } from "../../../contract/wording.ts";
import type { Report, Scan, SourceEntry } from "../../index.ts";
import type { Offer } from "../upload/offer.ts";
import type { examination, Read, Reading, Wishes } from "./examination.ts";

let started: { remote: Remote<typeof examination>; failed: Promise<never> } | undefined;

function start(): NonNullable<typeof started> {
  const worker = new Worker("/assets/examiner.js", { type: "module" });
  const failed = new Promise<never>((_, reject) =>
    worker.addEventListener("error", () => {
      started = undefined;
      reject(new SluiceError("network", "The schema tools did not load."));
    }),
  );
  return { remote: wrap(worker), failed };
}

function ask<T>(question: (remote: Remote<typeof examination>) => Promise<T>): Promise<T> {
  started ??= start();
  // An error arrives as its message alone.
  const answer = question(started.remote).catch((error) => Promise.reject(new SluiceError("usage", messageOf(error))));
  return Promise.race([answer, started.failed]);
}

/** Only paths and sizes are copied. The worker asks for the few files that it must read. */
async function lend(offer: Offer): Promise<[Scan, Read]> {
  const scan = await offer.scan;
  const byPath = new Map(scan.entries.map((entry) => [entry.path, entry]));
  const read = async (path: string): Promise<Uint8Array> => {
    try {
      return await offer.source.read(byPath.get(path) as SourceEntry);
    } catch {
      throw new Error(`${quote(path)} cannot be read, or has changed; drop the folder again.`);
    }
  };
  return [{ ...scan, entries: scan.entries.map(({ path, size }) => ({ path, size })) }, proxy(read)];
}

export function readDraft(text: string): Promise<Reading> {
  return ask<Reading>((remote) => remote.read(text));
}

export async function generateFrom(offer: Offer, wishes: Wishes): Promise<Schema & { warnings: string[] }> {
  const [scan, read] = await lend(offer);
  return ask((remote) => remote.generate(scan, wishes, read));
}

export async function tryFolder(offer: Offer, schema: Schema): Promise<Report> {
  const [scan, read] = await lend(offer);
  return ask((remote) => remote.check(scan, schema, read));
}
