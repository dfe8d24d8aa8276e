// Signed-in calls to the API.
import { platform } from "#platform";
import { toHex } from "../contract/encoding.ts";
import { SluiceError } from "../contract/errors.ts";
import type { TokenReply } from "../contract/wire/auth.ts";
import { Freshness } from "./freshness.ts";
import { toJson } from "./json.ts";
import type { CallOptions, SluiceOptions } from "./options.ts";
import { unlessAborted } from "./tasks.ts";
import { type Exchange, Transport } from "./transport.ts";

export type Query = Record<string, string | number | boolean | null | undefined>;

export interface ApiRequest extends CallOptions {
  query?: Query;
  body?: unknown;
  /** The body, if it is JSON already. */
  json?: string;
  headers?: Record<string, string>;
}

/** A name as one step of a route. */
export function segment(name: string): string {
  if (typeof name === "string" && !/^\.{0,2}$/.test(name) && name.isWellFormed()) return encodeURIComponent(name);
  throw new SluiceError("usage", `${JSON.stringify(name)} is not a name; give the name as text.`);
}

/** The address that routes are added to, from one as people paste it. */
export function serverUrl(given: string): string {
  const text = `${given}`.trim();
  if (!/^https?:\/\/[^@]+$/i.test(text) || !URL.canParse(text)) {
    throw new SluiceError("usage", "The server's address is missing or is not https://…; give url or set SLUICE_URL.");
  }
  const { origin, pathname } = new URL(text);
  return origin + pathname.replace(/(?:\/api)?\/*$/, "");
}

export class Api {
  readonly url: string;
  readonly transport: Transport;
  readonly #key: string;
  readonly #freshness = new Freshness();
  #token: { value: Promise<string>; until: number } | undefined;

  constructor(options: SluiceOptions) {
    this.url = serverUrl(options.url ?? platform.setting("SLUICE_URL") ?? "");
    const key = options.apiKey ?? platform.setting("SLUICE_API_KEY");
    if (!key) throw new SluiceError("usage", "There is no API key; give apiKey or set SLUICE_API_KEY.");
    this.#key = key;
    this.transport = new Transport(options);
  }

  /** `route` is a method and a path below /api, such as "GET /projects". */
  async json<T>(route: string, request: ApiRequest = {}): Promise<T> {
    return this.call(route, request, (response) => this.#parse<T>(response));
  }

  call<T>(route: string, request: ApiRequest, read: Exchange<T>["read"]): Promise<T> {
    const { query = {}, json = toJson(request.body), headers, signal } = request;
    const [method = "", path] = route.split(" ");
    const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== null);
    for (const [name, value] of given) {
      if (typeof value === "object") throw new SluiceError("usage", `The ${name} is an object; options come after it.`);
    }
    const search = new URLSearchParams(given as string[][]).toString();
    const url = `${this.url}/api${path}${search && "?"}${search}`;
    const fixed: Record<string, string> = { ...headers };
    // The same on each attempt, so the server does the work once even if a reply is lost.
    if (method !== "GET") fixed["Idempotency-Key"] ??= toHex(crypto.getRandomValues(new Uint8Array(16)));
    if (json !== undefined) fixed["Content-Type"] = "application/json";
    let renewed = false;
    let onlyRead = method === "GET";
    const [bookmark, note] = this.#freshness.begin();
    const sent = this.transport.send({
      signal,
      read: (response, alive) => {
        onlyRead = note(response) || onlyRead;
        return read(response, alive);
      },
      prepare: async () => {
        const token = await unlessAborted(this.#currentToken(), signal);
        return { method, url, body: json, headers: { ...bookmark, ...fixed, Authorization: `Bearer ${token}` } };
      },
      mendable: (error) => {
        if (error.status !== 401 || renewed) return false;
        this.#token = undefined;
        renewed = true;
        return true;
      },
    });
    return sent.finally(() => onlyRead || this.#freshness.wrote());
  }

  /** Checks the key, and says what it may do. */
  signIn(signal?: AbortSignal): Promise<TokenReply> {
    const headers = { "Content-Type": "application/json" };
    const body = JSON.stringify({ api_key: this.#key });
    return this.transport.send({
      signal,
      prepare: () => ({ method: "POST", url: `${this.url}/api/auth/token`, headers, body }),
      read: async (response) => {
        const reply = await this.#parse<TokenReply | null>(response);
        if (!reply?.token) throw this.#stranger("gave no token");
        return reply;
      },
    });
  }

  #currentToken(): Promise<string> {
    if (this.#token && this.#token.until > Date.now()) return this.#token.value;
    const token = { value: Promise.resolve(""), until: Number.POSITIVE_INFINITY };
    token.value = this.signIn().then(
      (reply) => {
        token.until = Date.now() + reply.expires_in * 900;
        return reply.token;
      },
      (error: unknown) => {
        token.until = 0;
        throw error;
      },
    );
    this.#token = token;
    return token.value;
  }

  async #parse<T>(response: Response): Promise<T> {
    if (response.headers.get("Content-Type")?.includes("json")) return (await response.json()) as T;
    await response.body?.cancel();
    throw this.#stranger("did not answer in JSON");
  }

  #stranger(sign: string): SluiceError {
    return new SluiceError("bad_reply", `${this.url} ${sign}; check that it is a Sluice server.`);
  }
}
