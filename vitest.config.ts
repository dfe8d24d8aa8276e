import { mkdirSync } from "node:fs";
import { cloudflareTest, readD1Migrations } from "@cloudflare/vitest-pool-workers";
import { defineConfig } from "vitest/config";
import { CONSOLE } from "./scripts/checkout.ts";

// The Workers pool reads wrangler.toml, which names this folder. Its tests need no build.
mkdirSync(CONSOLE, { recursive: true });

// The timeouts only end a test that hangs. No test asserts a time.
const patience = { testTimeout: 120_000, hookTimeout: 120_000 };

const workersPool = cloudflareTest(async () => ({
  wrangler: { configPath: "wrangler.toml" },
  miniflare: {
    bindings: { SLUICE_ADMIN_KEY: "test-admin-key", MIGRATIONS: await readD1Migrations("migrations") },
  },
}));

export default defineConfig({
  test: {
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
      { test: { name: "e2e", include: ["test/e2e/**/*.test.ts"], globalSetup: "test/e2e/setup.ts", ...patience } },
    ],
  },
});
