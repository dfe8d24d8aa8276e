import { resolve } from "node:path";
import { BOOKMARK_HEADER, LATEST } from "../../../contract/bookmark.ts";
import { SluiceError } from "../../../contract/errors.ts";
import type { DownloadPage } from "../../../contract/wire/items.ts";
import { counted, formatBytes, printable } from "../../../contract/wording.ts";
import type { Download, DownloadOptions, DownloadResult, DownloadSummary } from "../../download.ts";
import { pagesOf } from "../../paging.ts";
import { unlessAborted } from "../../tasks.ts";
import { askYesOrNo } from "../ask.ts";
import { Destination } from "./destination.ts";
import { Fetcher } from "./fetcher.ts";
import { Tally } from "./tally.ts";

/** Bytes may have been damaged on the way, or moved by garbage collection, so they are looked for again. */
const SECOND_LOOKS = 2;

export async function downloadToDisk({ tree, path, destination, options }: Download): Promise<DownloadResult> {
  if (typeof destination !== "string" || destination === "") {
    throw new SluiceError("usage", "download() has no destination; give the folder to write into.");
  }
  const { api, route, version } = tree;
  const signal = api.transport.watch(options.signal);
  const load = (
    cursor: string | undefined,
    stop: AbortSignal,
    headers?: Record<string, string>,
  ): Promise<DownloadPage> =>
    api.json(`POST ${route}/downloads`, { body: { path, version, cursor }, headers, signal: stop });
  const first = await load(undefined, signal);
  const { item_uri, total_files, total_size } = first;
  const summary = { item_uri, total_files, total_size, destination };
  const tally = new Tally(summary, options.onProgress);
  const agreed = await unlessAborted(confirmed(options.confirm, summary, signal), signal);
  if (!agreed) return tally.result("The download was not confirmed.");
  try {
    const fetcher = new Fetcher(tree, new Destination(resolve(destination)), tally);
    for await (const page of pagesOf(async (cursor, stop) => (cursor ? load(cursor, stop) : first), { signal })) {
      let lost = await fetcher.fetch(page.items, signal);
      for (let look = 0; look < SECOND_LOOKS && lost.size > 0; look++) {
        const { items } = await load(page.cursor, signal, { [BOOKMARK_HEADER]: LATEST });
        lost = await fetcher.fetch(
          items.filter((entry) => lost.has(entry.path)),
          signal,
        );
      }
      for (const lostPath of lost)
        tally.failed(lostPath, "is damaged or gone in storage; run `sluice verify --deep`, then upload it again");
    }
    return tally.result();
  } catch (error) {
    signal.throwIfAborted();
    if (error instanceof SluiceError) return tally.result(error.message);
    throw error;
  }
}

async function confirmed(
  confirm: DownloadOptions["confirm"],
  summary: DownloadSummary,
  signal: AbortSignal,
): Promise<boolean> {
  if (typeof confirm === "function") return confirm(summary);
  const what = `${counted(summary.total_files, "file")} (${formatBytes(summary.total_size)})`;
  return !confirm || askYesOrNo(`Download ${what} to ${printable(summary.destination)}?`, signal);
}
