// Sends requests, and repeats those that fail for a passing reason.
import { type ErrorBody, errorFromBody, messageOf, SluiceError } from "../contract/errors.ts";
import { CHECKSUM_HEADER, checksumOf } from "../contract/reply-checksum.ts";
import type { SluiceOptions } from "./options.ts";

const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
const LASTING_CODES = ["not_configured", "object_missing"];
const RENEWALS = 2;
const MOST_TRANSFERS = 256;
const LONGEST_PAUSE = 60_000;
/** A timer that is set for longer fires at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

export interface Outgoing {
  method: string;
  url: string;
  headers?: Record<string, string>;
  body?: BodyInit;
  /** How many timeouts it may take to send the body. */
  patience?: number;
}

export interface Exchange<T> {
  signal?: AbortSignal;
  /** Runs for each attempt, so that it can renew a token or ticket and reopen a body. */
  prepare(): Outgoing | Promise<Outgoing>;
  /** Reads a good reply. A long read calls `alive` to hold off the timeout. */
  read(response: Response, alive: () => void): Promise<T>;
  /** Says whether a 4xx is worth another attempt. */
  mendable?(error: SluiceError): boolean | Promise<boolean>;
}

export class Transport {
  readonly options: SluiceOptions;
  readonly timeout: number;
  readonly retries: number;
  readonly concurrency: number;
  readonly #retryDelay: number;
  readonly #closing = new AbortController();

  constructor(options: SluiceOptions) {
    this.options = options;
    this.timeout = setting("timeout", options.timeout ?? 60_000, 1);
    this.retries = setting("retries", options.retries ?? 5, 0);
    this.concurrency = Math.min(setting("concurrency", options.concurrency ?? 4, 1), MOST_TRANSFERS);
    this.#retryDelay = setting("retryDelay", options.retryDelay ?? 250, 0);
  }

  close(): void {
    this.#closing.abort(new SluiceError("usage", "The client was closed; make a new one."));
  }

  /** A signal that also fires when the client is closed. */
  watch(...signals: (AbortSignal | undefined)[]): AbortSignal {
    return AbortSignal.any([this.#closing.signal, ...signals.filter((signal) => signal !== undefined)]);
  }

  async send<T>(exchange: Exchange<T>): Promise<T> {
    const signal = this.watch(exchange.signal);
    for (let failures = 0, mends = 0; ; ) {
      signal.throwIfAborted();
      const outcome = await this.#attempt(exchange, await exchange.prepare(), signal);
      if ("value" in outcome) return outcome.value;
      const { error, wait } = outcome;
      const passing = error.code === "network" || PASSING_STATUSES.includes(error.status);
      const again = passing ? !LASTING_CODES.includes(error.code) : await exchange.mendable?.(error);
      // A token or ticket is renewed even where nothing else is tried again.
      if (!again || (passing ? ++failures > this.retries : ++mends > RENEWALS)) throw error;
      await this.backOff(failures, signal, wait);
    }
  }

  /** Waits after that many failures in a row, and for `least` ms if the server asked for that. */
  backOff(failures: number, signal: AbortSignal, least = 0): Promise<void> {
    const backoff = this.#retryDelay * 2 ** (failures - 1) * (0.5 + Math.random() / 2);
    return pause(Math.min(Math.max(least, backoff), LONGEST_PAUSE), signal);
  }

  async #attempt<T>(
    exchange: Exchange<T>,
    { method, url, body, patience = 1, ...outgoing }: Outgoing,
    signal: AbortSignal,
  ): Promise<{ value: T } | { error: SluiceError; wait: number }> {
    const { timeout } = this;
    const { fetch = globalThis.fetch, onRequest, onResponse } = this.options;
    const request = { method, url, headers: new Headers(outgoing.headers) };
    await onRequest?.(request);
    const silence = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const alive = (times = 1): void => {
      clearTimeout(timer);
      const reason = new Error(`no answer for ${Math.round(timeout * times)} ms`);
      timer = setTimeout(() => silence.abort(reason), Math.min(timeout * times, LONGEST_TIMER));
    };
    let inHook = false;
    try {
      alive(patience);
      // A fetch that might follow a redirect keeps a copy of all that it has streamed.
      const streaming =
        body instanceof ReadableStream && ({ duplex: "half", redirect: "error", window: null } as const);
      const init = { method, headers: request.headers, body, signal: AbortSignal.any([signal, silence.signal]) };
      const response = await fetch(url, { ...init, ...streaming });
      alive();
      inHook = true;
      await onResponse?.(response, request);
      if (response.bodyUsed) throw new SluiceError("usage", "onResponse has read the reply; read response.clone().");
      inHook = false;
      const reply = await checked(response);
      if (reply.ok) return { value: await exchange.read(reply, alive) };
      return { error: await failureOf(reply, url), wait: retryAfter(response) };
    } catch (thrown) {
      signal.throwIfAborted();
      if (inHook) throw thrown;
      const cause = (thrown as Error | undefined)?.cause ?? thrown;
      if (cause instanceof SluiceError) throw cause;
      const why = messageOf(cause) || (cause as { code?: string }).code;
      const message = `Cannot reach ${new URL(url).origin} (${why}); check the address and the connection.`;
      return { error: new SluiceError("network", message), wait: 0 };
    } finally {
      clearTimeout(timer);
    }
  }
}

function setting(name: string, value: number, least: number): number {
  if (value >= least) return Math.min(Math.floor(value), LONGEST_TIMER);
  throw new SluiceError("usage", `The option ${name} is ${value}; give a number of ${least} or more.`);
}

/** A page that is not served securely has no `crypto.subtle`, and takes replies as they come. */
async function checked(response: Response): Promise<Response> {
  const stated = response.headers.get(CHECKSUM_HEADER);
  if (!stated || !crypto.subtle) return response;
  const bytes = await response.arrayBuffer();
  if ((await checksumOf(bytes)) !== stated) throw new Error("a reply was damaged on the way");
  return new Response(bytes, response);
}

/** Only the origin is named, because a ticket's address is a secret. */
async function failureOf(response: Response, url: string): Promise<SluiceError> {
  const text = await response.text();
  try {
    const body: ErrorBody = JSON.parse(text);
    if (typeof body.error === "string" && body.code) return errorFromBody(body, response.status);
  } catch {
    // Storage answers in XML, and a proxy in anything.
  }
  const code = /<Code>(\w+)</.exec(text)?.[1];
  const fix = code ? "check the server's R2 settings" : "check that this is a Sluice server and that it is up";
  const message = `${new URL(url).origin} answered ${response.status}${code ? ` ${code}` : ""}; ${fix}.`;
  return new SluiceError("bad_reply", message, undefined, response.status);
}

function retryAfter(response: Response): number {
  const header = response.headers.get("Retry-After") ?? "";
  return Number(header) * 1000 || Date.parse(header) - Date.now() || 0;
}

function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, signal.aborted ? 0 : milliseconds);
    signal.addEventListener("abort", wake);
  });
}
