import { applyD1Migrations } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, expect } from "vitest";
import { breaches } from "./production-limits.ts";

await applyD1Migrations(env.DB, env.MIGRATIONS);

// Every request logs a line, and a failure that a test has planted logs a warning. Errors are still shown.
for (const level of ["log", "warn"]) {
  const print = console[level];
  console[level] = (line, ...more) => `${line}`.startsWith('{"event"') || print(line, ...more);
}

afterEach(() => {
  expect(breaches.splice(0), "production's limits").toEqual([]);
});
