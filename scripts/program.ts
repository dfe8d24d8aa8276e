import type { Command } from "commander";
import { EXIT } from "../client/cli/output.ts";
import { messageOf } from "../contract/errors.ts";

/** Runs a script's command with the exit codes of `sluice`. */
export async function runProgram(command: Command): Promise<void> {
  await command
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? EXIT.ok : EXIT.usage))
    .parseAsync()
    .catch((error: unknown) => {
      console.error(`sluice: ${messageOf(error)}`);
      process.exit(EXIT.failed);
    });
}
