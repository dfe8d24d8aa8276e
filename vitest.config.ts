import { cloudflareTest, readD1Migrations } from "@cloudflare/vitest-pool-workers";
import { defineConfig } from "vitest/config";
import { unstable_readConfig } from "wrangler";
import { findChromium, NO_BROWSER } from "./scripts/chromium.ts";

const needBrowser = findChromium() ? [] : ["test/e2e/console*.test.ts"];
if (needBrowser.length > 0 && process.env.SLUICE_REQUIRE_TOOLS) throw new Error(NO_BROWSER);

// The timeouts only end a test that hangs. No test asserts a time.
const patience = { testTimeout: 120_000, hookTimeout: 120_000 };

// The pool's own, older wrangler would meet a setting that it does not know, and ask the registry for an update.
const config = unstable_readConfig({ config: "wrangler.toml" }, { hideWarnings: true });
const workersPool = cloudflareTest({
  main: config.main,
  miniflare: {
    compatibilityDate: config.compatibility_date,
    d1Databases: [...config.d1_databases.map(({ binding }) => binding), "UNMIGRATED"],
    r2Buckets: config.r2_buckets.map(({ binding }) => binding),
    durableObjects: Object.fromEntries(
      config.durable_objects.bindings.map(({ name, class_name }) => [name, { className: class_name, useSQLite: true }]),
    ),
    bindings: { ...config.vars, SLUICE_ADMIN_KEY: "test-admin-key", MIGRATIONS: await readD1Migrations("migrations") },
  },
});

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
