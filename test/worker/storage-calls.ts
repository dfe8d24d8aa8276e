// Every call that the Worker makes to D1, R2 and its Durable Objects passes through here, so a test can count, delay or fail it.
// The calls themselves are real.
import { env } from "cloudflare:workers";

export interface StorageCall {
  service: "d1" | "r2" | "do";
  method: string;
  args: unknown[];
  /** For D1: each statement's SQL and parameters. */
  statements: { sql: string; params: unknown[] }[];
}

type Interceptor = (call: StorageCall, proceed: () => Promise<unknown>) => Promise<unknown>;

const interceptors: Interceptor[] = [];

function intercepted(call: StorageCall, real: () => Promise<unknown>) {
  return interceptors.reduce((next, one) => () => one(call, next), real)();
}

function patch(service, instance, methods) {
  const prototype = Object.getPrototypeOf(instance);
  for (const method of methods) {
    const real = prototype[method];
    prototype[method] = function (...args) {
      const prepared = service === "r2" ? [] : method === "batch" ? args[0] : [this];
      const statements = prepared.map(({ statement, params }) => ({ sql: statement, params }));
      return intercepted({ service, method, args, statements }, () => real.apply(this, args));
    };
  }
}

// The database hands its own batches to a session too.
patch("d1", env.DB.withSession(), ["batch"]);
patch("d1", env.DB.prepare("SELECT 1"), ["first", "run", "all", "raw"]);
patch("r2", env.BUCKET, ["head", "get", "put", "delete", "list", "createMultipartUpload"]);
patch("r2", env.BUCKET.resumeMultipartUpload("key", "id"), ["uploadPart", "complete", "abort"]);

// The Worker gets its stubs by name. A test that needs a real stub asks for it by id.
Object.getPrototypeOf(env.UPLOAD_SESSION).getByName = function (name) {
  const stub = this.get(this.idFromName(name));
  const call = (method, args) =>
    intercepted({ service: "do", method, args, statements: [] }, () => stub[method](...args));
  return new Proxy(
    {},
    {
      get:
        (_, method) =>
        (...args) =>
          call(method, args),
    },
  );
};

export function interceptAlways(interceptor: Interceptor) {
  interceptors.push(interceptor);
}

export async function intercepting<T>(interceptor: Interceptor, work: () => Promise<T>): Promise<T> {
  interceptors.push(interceptor);
  try {
    return await work();
  } finally {
    interceptors.splice(interceptors.indexOf(interceptor), 1);
  }
}

export function mentions(call: StorageCall, sql: RegExp) {
  return call.statements.some((statement) => sql.test(statement.sql));
}

/** Adds up calls in the units that Cloudflare bills. drizzle's single-row queries report no rows. */
export function counter() {
  const cost = { d1Calls: 0, rowsRead: 0, rowsWritten: 0, r2Writes: 0 };
  const interceptor: Interceptor = async (call, proceed) => {
    const result = await proceed();
    if (call.service === "d1") cost.d1Calls++;
    else if (call.service === "r2" && !["head", "get", "delete", "abort"].includes(call.method)) cost.r2Writes++;
    for (const one of call.service === "d1" ? [result].flat() : []) {
      cost.rowsRead += one?.meta?.rows_read ?? 0;
      cost.rowsWritten += one?.meta?.rows_written ?? 0;
    }
    return result;
  };
  return { cost, interceptor };
}

export async function costOf(work: () => Promise<unknown>) {
  const { cost, interceptor } = counter();
  await intercepting(interceptor, work);
  return cost;
}

let watching = true;

/** For a test's own look at the state, whose calls `failingCall` must neither count nor fail. */
export async function unwatched(work: () => Promise<unknown>) {
  watching = false;
  await work().finally(() => {
    watching = true;
  });
}

/** Fails the storage call numbered `nth`, before or after it takes effect. Says whether `work` got that far. */
export async function failingCall(
  nth: number,
  when: "before" | "after",
  work: () => Promise<unknown>,
  { andAllLater = false } = {},
) {
  let seen = 0;
  await intercepting(async (_, proceed) => {
    if (!watching) return proceed();
    const at = seen++;
    if (at < nth || (at > nth && !andAllLater)) return proceed();
    if (when === "after" && at === nth) await (await proceed())?.body?.cancel?.();
    throw new Error("Network connection lost.");
  }, work);
  return seen > nth;
}
