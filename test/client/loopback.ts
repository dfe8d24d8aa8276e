// A scripted server on the loopback address, for what a real one does only on a bad day.
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { Sluice, type SluiceOptions } from "../../client/index.ts";

export interface Seen {
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  body: string;
  /** How many requests for this path came before. */
  turn: number;
}

/** What it returns is sent as JSON. If it returns nothing, the reply is left to it. */
export type Script = (request: Seen, reply: ServerResponse) => unknown;

export function refuse(reply: ServerResponse, status: number, code: string, headers = {}): void {
  reply.writeHead(status, { "Content-Type": "application/json", ...headers });
  reply.end(JSON.stringify({ error: `Refused with ${code}.`, code }));
}

/** Sends the start of a longer body, and then breaks the connection. */
export function breakOff(reply: ServerResponse, start: Uint8Array | string): void {
  reply.write(start, () => reply.socket?.end());
}

const giveToken: Script = ({ turn }) => ({ token: `token-${turn}`, expires_in: 3600, role: "admin" });

export async function loopback(script: Script, options: SluiceOptions = {}, signIn = giveToken) {
  const all: Seen[] = [];
  const server = createServer(async (request, reply) => {
    const { pathname: path, searchParams: query } = new URL(request.url, "http://127.0.0.1");
    const body = await text(request).catch(() => "");
    const seen = { path, query, body, headers: request.headers, turn: all.filter((old) => old.path === path).length };
    all.push(seen);
    const json = await (path === "/api/auth/token" ? signIn : script)(seen, reply);
    if (json !== undefined) reply.writeHead(200, { "Content-Type": "application/json" }).end(JSON.stringify(json));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const sluice = new Sluice({ url, apiKey: "secret-key", retryDelay: 0, ...options });
  onTestFinished(() => {
    sluice.close();
    server.close().closeAllConnections();
  });
  return { url, sluice, requests: (end: string) => all.filter(({ path }) => path.endsWith(end)) };
}
