// The API as any HTTP client meets it, and the real client pointed at the same Worker.
import { createExecutionContext } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { vi } from "vitest";
import { MemoryDataSource, openLink, Sluice } from "../../client/index.ts";
import { Plan } from "../../worker/changes/plan.ts";
import worker from "../../worker/index.ts";

const ORIGIN = "http://sluice.test";
export const ADMIN = env.SLUICE_ADMIN_KEY;

/** Calls the handler itself, because the pool's `exports.default` gets slower with every request. */
export async function send(url: string, init: RequestInit = {}): Promise<Response> {
  const request = new Request(new URL(url, ORIGIN), init);
  if (init.body != null && !(init.body instanceof ReadableStream)) {
    request.headers.set("Content-Length", `${new Blob([init.body]).size}`);
  }
  return worker.fetch(request, env, createExecutionContext());
}

/** `route` is like "POST /api/projects". A string or bytes go as they are, and anything else as JSON. */
export async function api(route: string, body?: unknown, { key = ADMIN, headers = {} } = {}) {
  const [method, path] = route.split(" ");
  const raw = typeof body === "string" || body instanceof Uint8Array || body === undefined;
  const authorization = key ? { Authorization: `Bearer ${key}` } : {};
  const response = await send(path, {
    method,
    headers: { ...authorization, ...headers },
    body: raw ? body : JSON.stringify(body),
  });
  const bytes = new Uint8Array(await response.arrayBuffer());
  const text = new TextDecoder().decode(bytes);
  const isJson = response.headers.get("Content-Type")?.includes("json") && text !== "";
  return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
}

/** The client would wait as long as Retry-After says. */
async function sendImpatiently(url: string, init?: RequestInit) {
  const response = await send(url, init);
  if (response.status === 503) response.headers.delete("Retry-After");
  return response;
}

export function client(apiKey = ADMIN, options = {}) {
  return new Sluice({ url: ORIGIN, apiKey, fetch: sendImpatiently, retryDelay: 0, ...options });
}

export const holderOf = ({ url }) => openLink(url, { fetch: sendImpatiently, retryDelay: 0 });

export const freshName = () => `p-${crypto.randomUUID()}`;

/** A new collection in a new project: its handle, its route `C`, and short ways to fill and read it. */
export async function newCollection(schema?: unknown, options = {}) {
  const project = await client(ADMIN, options).createProject(freshName());
  const runs = await project.createCollection({ name: "runs", schema });
  return {
    project,
    runs,
    C: `/api/projects/${project.name}/collections/runs`,
    upload: (files, uploadOptions?) => runs.upload(new MemoryDataSource(files), uploadOptions),
    paths: async (readOptions?) => Array.fromAsync(runs.walkItems("/", readOptions), ([item]) => item.item_uri),
    /** Every file's text, by its relative path. */
    contents: async (readOptions?) => {
      const files = runs.walkItems("/", { ...readOptions, include_dirs: false });
      return Object.fromEntries(
        await Array.fromAsync(files, async ([item]) => [item.item_uri.slice(1), await item.text()]),
      );
    },
  };
}

export async function digest(algorithm: string, data: string | Uint8Array) {
  const bytes = typeof data === "string" ? new TextEncoder().encode(data) : data;
  return Buffer.from(await crypto.subtle.digest(algorithm, bytes)).toString("hex");
}

export const sha256 = (data: string | Uint8Array) => digest("SHA-256", data);

export function numbered(count: number, path: (n: string) => string, content = (n: string) => `content ${n}`) {
  const numbers = Array.from({ length: count }, (_, n) => `${n}`.padStart(5, "0"));
  return Object.fromEntries(numbers.map((n) => [path(n), content(n)]));
}

/** Makes plans advance a few keys at a time, so that a small tree takes many steps, as a huge one does. */
export function useWindowsOf(keys: () => number) {
  const real = Plan.prototype.advance;
  const spy = vi.spyOn(Plan.prototype, "advance").mockImplementation(function (workerEnv) {
    return real.call(this, workerEnv, keys());
  });
  return { [Symbol.dispose]: () => spy.mockRestore() };
}
