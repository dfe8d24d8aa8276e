// A server of the test's own, which can be killed.
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { tempTree } from "./harness.ts";
import { startStrictServer } from "./strict-server.ts";

export async function killableServer(transport: "presigned" | "worker") {
  const adminKey = `slk_${crypto.randomUUID()}`;
  const options = { data: join(tempTree(), "data"), adminKey, presign: transport === "presigned", detached: true };
  const breaches: string[] = [];
  let running = await startStrictServer(options, breaches);
  let up = Promise.resolve();
  onTestFinished(async () => {
    await up.finally(() => running.stop());
    expect(breaches, "production's limits").toEqual([]);
  });
  return {
    transport,
    adminKey,
    breaches,
    /** Each start takes a new port. */
    get url() {
      return running.url;
    },
    up: () => up,
    /** SIGKILL for wrangler and its workerd at once, and then a new start on the same data. */
    killAndRestart() {
      process.kill(-running.pid, "SIGKILL");
      up = running.ended.then(async () => {
        running = await startStrictServer(options, breaches);
      });
    },
  };
}
