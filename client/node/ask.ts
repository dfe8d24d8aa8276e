import { createInterface } from "node:readline";
import { Writable } from "node:stream";

/** One line from the terminal, or from whatever is piped in. Null if the input ends first. */
export function ask(
  question: string,
  { secret = false, signal }: { secret?: boolean; signal?: AbortSignal } = {},
): Promise<string | null> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = process.stdin.isTTY === true;
  const lines = createInterface({ input: process.stdin, output: secret ? nowhere : process.stderr, terminal, signal });
  if (secret) process.stderr.write(question);
  return new Promise((resolve) => {
    let answer: string | null = null;
    lines.once("SIGINT", () => lines.close());
    lines.once("close", () => {
      if (secret || !terminal || answer === null) process.stderr.write("\n");
      resolve(answer);
    });
    lines.once("line", (line) => {
      answer = line.trim();
      lines.close();
    });
    lines.setPrompt(question);
    lines.prompt();
  });
}

export async function askYesOrNo(question: string, signal?: AbortSignal): Promise<boolean> {
  return /^y(?:es)?$/i.test((await ask(`${question} [y/N] `, { signal })) ?? "");
}
