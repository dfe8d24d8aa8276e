import { applyD1Migrations } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, expect } from "vitest";
import { breaches } from "./production-limits.ts";

await applyD1Migrations(env.DB, env.MIGRATIONS);

// The pool wraps a Durable Object's prototype in one more Proxy for each instance, until every call crawls.
const wrapped = new WeakSet();
globalThis.Proxy = new Proxy(Proxy, {
  construct(Real, [target, handler]) {
    const isPools = `${handler.get}`.includes("getUnknownPrototypeKey");
    const proxy = isPools && wrapped.has(target) ? target : new Real(target, handler);
    if (isPools) wrapped.add(proxy);
    return proxy;
  },
});

// Every request logs a line, and a failure that a test has planted logs a warning. Errors are still shown.
for (const level of ["log", "warn"]) {
  const print = console[level];
  console[level] = (line, ...more) => `${line}`.startsWith('{"event"') || print(line, ...more);
}

afterEach(() => {
  expect(breaches.splice(0), "production's limits").toEqual([]);
});
