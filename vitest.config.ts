import { mkdirSync } from "node:fs";
import { cloudflareTest, readD1Migrations } from "@cloudflare/vitest-pool-workers";
import { defineConfig } from "vitest/config";
import { CONSOLE } from "./scripts/checkout.ts";
import { findChromium, NO_BROWSER } from "./scripts/chromium.ts";

// The Workers pool reads wrangler.toml, which names this folder. Its tests need no build.
mkdirSync(CONSOLE, { recursive: true });

const needBrowser = findChromium() ? [] : ["test/e2e/console*.test.ts"];
if (needBrowser.length > 0 && process.env.SLUICE_REQUIRE_BROWSER) throw new Error(NO_BROWSER);

// The timeouts only end a test that hangs. No test asserts a time.
const patience = { testTimeout: 120_000, hookTimeout: 120_000 };

const workersPool = cloudflareTest(async () => ({
  wrangler: { configPath: "wrangler.toml" },
  miniflare: {
    d1Databases: ["UNMIGRATED"],
    bindings: { SLUICE_ADMIN_KEY: "test-admin-key", MIGRATIONS: await readD1Migrations("migrations") },
  },
}));

export default defineConfig({
  test: {
    // vitest would leave one core idle, and most of these tests wait for a server.
    maxWorkers: "100%",
    projects: [
      { test: { name: "contract", include: ["test/contract/**/*.test.ts"], ...patience } },
      { test: { name: "client", include: ["test/client/**/*.test.ts"], ...patience } },
      {
        plugins: [workersPool],
        test: {
          name: "worker",
          include: ["test/worker/**/*.test.ts"],
          setupFiles: "test/worker/setup.ts",
          ...patience,
        },
      },
      {
        test: {
          name: "e2e",
          include: ["test/e2e/**/*.test.ts"],
          exclude: needBrowser,
          globalSetup: "test/e2e/setup.ts",
          ...patience,
        },
      },
    ],
  },
});
