import { applyD1Migrations } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { afterEach, expect } from "vitest";
import { breaches } from "./production-limits.ts";

await applyD1Migrations(env.DB, env.MIGRATIONS);

afterEach(() => {
  expect(breaches.splice(0), "production's limits").toEqual([]);
});
