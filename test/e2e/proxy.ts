// A loopback proxy that misbehaves. It leaves the Host header alone, so the server's tickets lead through it too.
import { once } from "node:events";
import { createServer, request as httpRequest, type IncomingMessage, type ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";
import { noise, sha256 } from "../client/trees.ts";

export const FAULTS = ["reset", "stall", "truncate", "corrupt", "repeat", "drop", "429", "503"] as const;
/** Calls to the API, file bytes on their way up, and file bytes on their way down. */
export const CHANNELS = ["api", "up", "down"] as const;
type Fault = (typeof FAULTS)[number];

/** One request is spoilt at most this often in a row, so a client that gives up is at fault itself. */
const IN_A_ROW = 2;

export interface Passage {
  channel: (typeof CHANNELS)[number];
  method: string;
  path: string;
  body: Buffer;
  /** The request has reached the proxy, has been handed to the server, or has its reply. */
  stage: "arrived" | "forwarded" | "answered";
  status?: number;
}

interface Upstream {
  url: string;
  /** Settles when a server that was killed is back. Its old port may be another's by then, so requests wait. */
  up?(): Promise<void>;
}

export interface ProxyOptions {
  seed: number | string;
  /** The share of requests that meet a fault. */
  rate?: number;
  faults?: readonly Fault[];
  /** After this many ms a stalled connection is reset, unless the client has left. */
  stallFor?: number;
}

/** Gives whole numbers below `bound`, the same ones for the same seed. */
export function dice(seed: number | string) {
  let thrown = 0;
  return (bound: number) => noise(6, `${seed} ${thrown++}`).readUIntBE(0, 6) % bound;
}

function channelOf({ method, url }: IncomingMessage) {
  const isStorage = url.startsWith("/cdn-cgi/") || /^\/api\/objects|\/content\?/.test(url);
  if (!isStorage) return "api";
  return method === "PUT" ? "up" : "down";
}

/** What stays the same when the client tries again, even with a new ticket or range. */
function identityOf({ method, url, headers }: IncomingMessage, { channel, path, body }: Passage) {
  if (channel === "up") return sha256(body);
  if (channel === "api") return `${method} ${url} ${headers["idempotency-key"]}`;
  if (path !== "/api/objects") return path.startsWith("/api/") ? url : path;
  return JSON.parse(Buffer.from(headers.authorization.split(".")[1], "base64url").toString()).key;
}

export class FaultyProxy {
  url = "";
  /** How often each fault has struck, by "channel fault". */
  readonly counts: Record<string, number> = {};
  /** Sees each request at each stage. Unless it is with the server, a promise holds it and false cuts it off. */
  watch: (passage: Passage) => unknown = () => {};
  readonly #upstream: Upstream;
  readonly #options: Required<ProxyOptions>;
  readonly #roll: (bound: number) => number;
  readonly #decks = { api: [], up: [], down: [] };
  readonly #streaks = new Map<string, number>();
  readonly #corrupted = new Set<string>();
  readonly #server = createServer({ keepAliveTimeout: 0, requestTimeout: 0 }, (request, response) => {
    this.#serve(request, response).catch(() => request.socket.destroy());
  });

  constructor(upstream: Upstream, options: ProxyOptions) {
    this.#upstream = upstream;
    this.#options = { rate: 0, faults: FAULTS, stallFor: 50, ...options };
    this.#roll = dice(options.seed);
  }

  async start() {
    await once(this.#server.listen(0, "127.0.0.1"), "listening");
    this.url = `http://127.0.0.1:${this.#server.address().port}`;
    return this;
  }

  get total() {
    return Object.values(this.counts).reduce((sum, count) => sum + count, 0);
  }

  [Symbol.dispose]() {
    this.#server.close().closeAllConnections();
  }

  /** Each channel deals from a deck of its own, so every fault comes once before any comes twice. */
  #deal(channel: Passage["channel"], identity: string): Fault | undefined {
    const streak = this.#streaks.get(identity) ?? 0;
    this.#streaks.delete(identity);
    if (streak >= IN_A_ROW || this.#roll(1000) >= this.#options.rate * 1000) return;
    const deck = this.#decks[channel];
    if (deck.length === 0) deck.push(...this.#options.faults);
    const at = this.#roll(deck.length);
    // Bytes that are wrong time after time are damaged, and the client is right to say so.
    if (deck[at] === "corrupt" && channel !== "api") {
      if (this.#corrupted.has(channel + identity)) return;
      this.#corrupted.add(channel + identity);
    }
    const [fault] = deck.splice(at, 1);
    this.#streaks.set(identity, streak + 1);
    this.counts[`${channel} ${fault}`] = (this.counts[`${channel} ${fault}`] ?? 0) + 1;
    return fault;
  }

  /** Changes one bit. In JSON it picks a digit or letter, since a reply that still parses is the harder case. */
  #corrupt(bytes: Buffer, isJson: boolean) {
    const copy = Buffer.from(bytes);
    const places = isJson && Array.from(bytes.toString("latin1").matchAll(/[2-9b-y]/g), ({ index }) => index);
    if (copy.length > 0) copy[places ? places[this.#roll(places.length)] : this.#roll(copy.length)] ^= 1;
    return copy;
  }

  /** With `cutAt`, the server gets only that many bytes of the body. */
  async #forward({ method, url, headers }: IncomingMessage, passage: Passage, cutAt?: number) {
    const { body } = passage;
    await this.#upstream.up?.();
    const { port } = new URL(this.#upstream.url);
    const plain = { ...headers, "accept-encoding": "identity" };
    const onward = httpRequest({ host: "127.0.0.1", port, method, path: url, headers: plain, agent: false });
    onward.on("error", () => {});
    if (cutAt === undefined) onward.end(body, () => this.watch({ ...passage, stage: "forwarded" }));
    else onward.write(body.subarray(0, cutAt), () => onward.destroy());
    const [reply] = await once(onward, "response");
    const { connection, "transfer-encoding": _, ...kept } = reply.headers;
    return { status: reply.statusCode, headers: kept, bytes: await buffer(reply) };
  }

  async #serve(request: IncomingMessage, response: ServerResponse) {
    const { socket, method, url } = request;
    const channel = channelOf(request);
    const passage: Passage = {
      channel,
      method,
      path: url.split("?")[0],
      body: await buffer(request),
      stage: "arrived",
    };
    if ((await this.watch(passage)) === false) return socket.resetAndDestroy();
    const fault = this.#deal(channel, identityOf(request, passage));
    if (fault === "reset") return socket.resetAndDestroy();
    if (fault === "429" || fault === "503") return response.writeHead(Number(fault), { "Retry-After": 0 }).end("Busy");

    const spoil = channel === "up" && fault;
    const body = spoil === "corrupt" ? this.#corrupt(passage.body, false) : passage.body;
    const send = () =>
      this.#forward(request, { ...passage, body }, spoil === "truncate" ? this.#roll(body.length) : undefined);
    // The twin of a repeated request runs before it, or beside it.
    const twin = fault === "repeat" && send().catch(() => {});
    if (twin && this.#roll(2)) await twin;
    const [{ status, headers, bytes }] = await Promise.all([send(), twin]);
    if ((await this.watch({ ...passage, stage: "answered", status })) === false || fault === "drop")
      return socket.destroy();

    response.writeHead(status, { ...headers, "content-length": bytes.length });
    if (fault === "corrupt" && !spoil) return response.end(this.#corrupt(bytes, channel === "api"));
    if (fault !== "truncate" && fault !== "stall") return response.end(bytes);
    if (bytes.length > 0)
      await new Promise((sent) => response.write(bytes.subarray(0, this.#roll(bytes.length)), sent));
    if (fault === "stall") await setTimeout(this.#options.stallFor, null, { ref: false });
    socket.destroy();
  }
}
