import { type ServerOptions, startServer } from "../../scripts/local-server.ts";

const ENTRY = ["test/e2e/worker-entry.ts", "--compatibility-flags", "nodejs_als"];

/** A server that adds to `breaches` whenever it passes one of production's limits. */
export function startStrictServer(options: Omit<ServerOptions, "port">, breaches: string[]) {
  let unfinished = "";
  const onOutput = (text: string) => {
    const lines = (unfinished + text).split("\n");
    unfinished = lines.pop();
    breaches.push(...lines.flatMap((line) => /Production would refuse: ([\w ]+)/.exec(line)?.[1] ?? []));
    options.onOutput?.(text);
  };
  return startServer({ ...options, port: 0, args: ENTRY, onOutput });
}
