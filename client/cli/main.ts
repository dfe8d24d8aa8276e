#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { hasCode, messageOf, SluiceError } from "../../contract/errors.ts";
import type { Report } from "../../contract/wire/report.ts";
import manifest from "../../package.json" with { type: "json" };
import { addCatalogCommands } from "./commands/catalog.ts";
import { addCheck } from "./commands/check.ts";
import { addKeys } from "./commands/keys.ts";
import { addLinks } from "./commands/links.ts";
import { addLogin } from "./commands/login.ts";
import { addReadingCommands } from "./commands/reading.ts";
import { addRecords } from "./commands/records.ts";
import { addSchema } from "./commands/schema.ts";
import { addSearchCommands } from "./commands/search.ts";
import { addServe } from "./commands/serve.ts";
import { addTransfers } from "./commands/transfers.ts";
import { addTrashCommands } from "./commands/trash.ts";
import { addVerify } from "./commands/verify.ts";
import { addVersionCommands } from "./commands/versions.ts";
import { EXIT, note, printJson, reportLines } from "./output.ts";

const program = new Command("sluice")
  .description("A dataset store with a quality gate. P is a project and C one of its collections.")
  .version(manifest.version)
  .enablePositionalOptions()
  .showHelpAfterError("Add --help to see the usage.")
  .configureOutput({
    outputError: (text) =>
      note(
        ...text
          .trimEnd()
          .replace(/^error: /, "sluice: ")
          .split("\n"),
      ),
  })
  .exitOverride();

for (const add of [
  addLogin,
  addKeys,
  addCatalogCommands,
  addCheck,
  addSchema,
  addTransfers,
  addReadingCommands,
  addSearchCommands,
  addVersionCommands,
  addTrashCommands,
  addLinks,
  addVerify,
  addRecords,
  addServe,
]) {
  add(program);
}

function isReport(details: unknown): details is Report {
  return Array.isArray((details as Partial<Report> | undefined)?.issues);
}

// Wrong usage is found before any command has its options.
let json = process.argv.includes("--json");
program.hook("preAction", (_, command) => {
  json = command.opts().json === true;
});

// A reader such as `head` may close the pipe once it has enough.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") note(`sluice: The output cannot be written (${error.code}); check where it goes.`);
  process.exit(error.code === "EPIPE" ? (process.exitCode ?? EXIT.ok) : EXIT.failed);
});
// With nowhere to show progress, the work still goes on.
process.stderr.on("error", () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.usage;
    if (json && error.exitCode !== 0) printJson(new SluiceError("usage", error.message.replace(/^error: /, "")));
  } else {
    process.exitCode = hasCode(error, "usage") ? EXIT.usage : EXIT.failed;
    if (json) printJson(error instanceof SluiceError ? error : { error: messageOf(error), code: "internal" });
    note(`sluice: ${messageOf(error)}`);
    if (!json && hasCode(error, "gate_refused", "conflict") && isReport(error.details))
      note(...reportLines(error.details));
  }
}
