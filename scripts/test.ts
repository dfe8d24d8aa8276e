// The linter, the type checker, the build and every test. Arguments go to vitest.
import { bundle } from "./bundle.ts";
import { run, TOOLS } from "./checkout.ts";
import { findChromium, NO_BROWSER } from "./chromium.ts";

function step(title: string, script: string, args: string[]): void {
  console.log(`\n== ${title}`);
  const status = run(script, args);
  if (status !== 0) process.exit(status);
}

step("Lint", TOOLS.biome, ["check", "--error-on-warnings"]);
step("Types: Worker", TOOLS.tsc, ["-p", "worker"]);
step("Types: client and scripts", TOOLS.tsc, ["-p", "."]);
await bundle();
// Said last, where it is seen. With SLUICE_REQUIRE_TOOLS, vitest.config.ts refuses to go on.
if (!findChromium()) process.once("exit", () => console.log(`\nSKIPPED: the console's browser tests. ${NO_BROWSER}`));
step("Tests", TOOLS.vitest, ["run", ...process.argv.slice(2)]);
