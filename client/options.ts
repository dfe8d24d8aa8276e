import { SluiceError } from "../contract/errors.ts";

export interface SluiceOptions {
  /** The server's address. In Node it defaults to SLUICE_URL. */
  url?: string;
  /** In Node it defaults to SLUICE_API_KEY. */
  apiKey?: string;
  /** Milliseconds of silence after which a request is given up and tried again. Default 60,000. */
  timeout?: number;
  /** How often a failed request is repeated. Default 5. */
  retries?: number;
  /** Milliseconds before the first repeat; each later one waits about twice as long. Default 250. */
  retryDelay?: number;
  /** How many transfers run at once. Default 4. */
  concurrency?: number;
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Runs before each request, to the API or to storage, and may change its headers. */
  onRequest?: (request: HookRequest) => void | Promise<void>;
  onResponse?: (response: Response, request: HookRequest) => void | Promise<void>;
}

export interface HookRequest {
  method: string;
  url: string;
  headers: Headers;
}

export interface CallOptions {
  signal?: AbortSignal;
}

export interface ReadOptions extends CallOptions {
  /** By default the newest. */
  version?: number;
}

export interface PageOptions extends CallOptions {
  page_size?: number;
  /** How many pages are fetched ahead of the one in use. Default 1. */
  prefetch?: number;
}

export interface Progress {
  phase: "scanning" | "checking" | "sending" | "committing" | "downloading";
  files_done: number;
  total_files: number;
  /** Also counts bytes that did not need to travel. */
  bytes_done: number;
  total_bytes: number;
}

/** Options that go to the server are snake_case. In JavaScript their camelCase twins would be passed over in silence. */
export function refuseCamelCase(options: object, ...names: string[]): void {
  for (const name of names) {
    const twin = name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
    if (twin in options) throw new SluiceError("usage", `There is no option ${twin}; write ${name}.`);
  }
}
