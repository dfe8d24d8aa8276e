// Limits that Cloudflare enforces in production and the simulator does not. Passing one fails the test.
import { AsyncLocalStorage } from "node:async_hooks";
import worker, { CollectionWriter, UploadSession } from "../../worker/index.ts";
import { interceptAlways } from "./storage-calls.ts";

const MiB = 1024 * 1024;
const PRODUCTION = {
  "D1 calls in one invocation": 1000,
  "subrequests in one invocation": 10_000,
  "bytes in a D1 value": 2_000_000,
  "bytes in a D1 statement": 100_000,
  "bytes in a D1 batch": 32 * MiB,
  "bytes in an RPC": 32 * MiB,
  "keys in an R2 delete": 1000,
};

export const breaches: string[] = [];
const invocation = new AsyncLocalStorage<{ d1: number; subrequests: number }>();

function check(limit: keyof typeof PRODUCTION, used: number) {
  if (used > PRODUCTION[limit]) breaches.push(`${used} ${limit}`);
}

const bytesOf = (value) => (typeof value === "string" ? new TextEncoder().encode(value).length : 8);

function countSubrequest() {
  const counts = invocation.getStore();
  if (counts) check("subrequests in one invocation", ++counts.subrequests);
  return counts;
}

interceptAlways(({ service, method, args, statements }, proceed) => {
  const counts = countSubrequest();
  if (counts && service === "d1") check("D1 calls in one invocation", ++counts.d1);
  if (service === "r2" && method === "delete") check("keys in an R2 delete", [args[0]].flat().length);
  let total = 0;
  for (const { sql, params } of statements) {
    check("bytes in a D1 statement", sql.length);
    for (const size of params.map(bytesOf)) {
      check("bytes in a D1 value", size);
      total += size;
    }
  }
  check("bytes in a D1 batch", total);
  return proceed();
});

function countEachCall(owner, isRpc) {
  for (const name of Object.getOwnPropertyNames(owner).filter((one) => one !== "constructor")) {
    const real = owner[name];
    owner[name] = async function (...args) {
      const result = await invocation.run({ d1: 0, subrequests: 0 }, () => real.apply(this, args));
      if (isRpc) for (const sent of [args, result]) check("bytes in an RPC", bytesOf(JSON.stringify(sent)));
      return result;
    };
  }
}

countEachCall(worker, false);
countEachCall(UploadSession.prototype, true);
countEachCall(CollectionWriter.prototype, true);

export const insideInvocation = () => invocation.getStore() !== undefined;
