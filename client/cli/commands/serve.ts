import { type Command, InvalidArgumentError } from "commander";

export interface ServeFlags {
  port: number;
  data?: string;
  demo: boolean;
  presign: boolean;
}

function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 65_536) return Number(text);
  throw new InvalidArgumentError("Give a number up to 65535.");
}

/** What `sluice serve` and `npm start` both take. */
export function withServeOptions(command: Command): Command {
  return command
    .description("run Sluice on 127.0.0.1, with local D1, R2 and Durable Objects")
    .option("--port <N>", "the port; 0 takes any free one", portNumber, 8787)
    .option("--data <DIR>", "where everything is kept (default: .sluice/data)")
    .option("--no-demo", "do not show the example on the first run")
    .option("--no-presign", "send bytes through the Worker");
}

export function addServe(program: Command): void {
  withServeOptions(program.command("serve")).action(async (flags: ServeFlags) => {
    const [{ serve }, { installed }] = await Promise.all([
      import("../serve/serve.ts"),
      import("../serve/installed.ts"),
    ]);
    await serve(flags, installed);
  });
}
