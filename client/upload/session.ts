// The routes of one upload.
import { LIMITS, MiB } from "../../contract/limits.ts";
import { isFolder } from "../../contract/paths.ts";
import type {
  Claim,
  CommitReply,
  CommitResult,
  ManifestPage,
  Needed,
  ObjectRequest,
  ObjectStatus,
  PartsRequest,
  PartTickets,
  Slice,
  UploadStatus,
} from "../../contract/wire/uploads.ts";
import type { Api } from "../api.ts";
import type { Tree } from "../handle.ts";
import type { SourceEntry } from "../sources/source.ts";
import type { Notes } from "./metadata.ts";

const PAGE_CHARACTERS = MiB;

export class Session {
  readonly api: Api;
  readonly #id: string;

  constructor(api: Api, id: string) {
    this.api = api;
    this.#id = id;
  }

  #post<T>(step: string, body: unknown, signal: AbortSignal): Promise<T> {
    return this.api.json(`POST /uploads/${this.#id}/${step}`, { body, signal });
  }

  async claim(files: Claim[], signal: AbortSignal): Promise<Set<number>> {
    if (files.length === 0) return new Set();
    return new Set((await this.#post<Needed>("claims", { files }, signal)).needed);
  }

  openObject(object: ObjectRequest, signal: AbortSignal): Promise<ObjectStatus> {
    return this.#post("objects", object, signal);
  }

  parts(object: string, request: Partial<PartsRequest>, signal: AbortSignal): Promise<PartTickets> {
    return this.#post(`objects/${object}/parts`, request, signal);
  }

  async complete(object: string, slices: Slice[] | undefined, signal: AbortSignal): Promise<void> {
    await this.#post(`objects/${object}/complete`, { slices }, signal);
  }

  async commit(signal: AbortSignal): Promise<CommitResult> {
    for (;;) {
      const reply = await this.#post<CommitReply>("commit", undefined, signal);
      if (reply.status !== "pending") return reply;
    }
  }
}

/** Sends the manifest and waits for the gate's verdict. */
export async function openSession(
  { api, route }: Tree,
  options: object,
  entries: SourceEntry[],
  notes: Notes,
  signal: AbortSignal,
): Promise<{ session: Session; verdict: UploadStatus }> {
  let page = pageAt(entries, notes, 0);
  let verdict = await api.json<UploadStatus>(`POST ${route}/uploads`, { body: { ...options, manifest: page }, signal });
  while (!page.last) {
    page = pageAt(entries, notes, page.first + page.entries.length);
    verdict = await api.json(`POST /uploads/${verdict.id}/manifest`, { body: page, signal });
  }
  while (verdict.state === "checking") verdict = await api.json(`GET /uploads/${verdict.id}`, { signal });
  return { session: new Session(api, verdict.id), verdict };
}

function pageAt(all: SourceEntry[], notes: Notes, first: number): ManifestPage {
  const entries: ManifestPage["entries"] = [];
  let characters = 0;
  for (const entry of all.slice(first, first + LIMITS.page_size)) {
    const [{ path, size }, note] = [entry, notes.get(entry)];
    entries.push(isFolder(path) ? { path, ...note } : { path, size, ...note });
    characters += path.length + (note ? JSON.stringify(note).length : 0);
    if (characters > PAGE_CHARACTERS) break;
  }
  return { first, entries, last: first + entries.length === all.length };
}
