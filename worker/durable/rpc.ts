// Calls to Durable Objects. An error crosses as a value, so that it keeps its code and is not logged as a crash.
import { type ErrorBody, errorFromBody } from "../../contract/errors.ts";
import { explain } from "../http/failures.ts";

export type Answer<T> = { value: T } | { error: ErrorBody; status: number; cause?: unknown };

export async function answer<T>(work: () => T | Promise<T>): Promise<Answer<T>> {
  try {
    return { value: await work() };
  } catch (thrown) {
    const error = explain(thrown);
    return { error: error.toJSON(), status: error.status, cause: error.cause };
  }
}

export function unwrap<T>(given: Answer<T>): T {
  if ("error" in given) throw Object.assign(errorFromBody(given.error, given.status), { cause: given.cause });
  return given.value;
}

/** The methods of a Durable Object that give an `Answer`, as its callers see them. */
export type Remote<Class> = {
  [Name in keyof Class]: Class[Name] extends (...input: infer Input) => Promise<Answer<infer Output>>
    ? (...input: Input) => Promise<Output>
    : never;
};

type Stub = Record<string, (...input: unknown[]) => Promise<Answer<unknown>>>;

/** Each call makes a new stub, because one that has failed stays broken. */
export function remote<Class>(namespace: DurableObjectNamespace, name: string): Remote<Class> {
  const method =
    (called: string) =>
    async (...input: unknown[]): Promise<unknown> => {
      const stub = namespace.getByName(name) as unknown as Stub;
      return unwrap((await stub[called]?.(...input)) as Answer<unknown>);
    };
  return new Proxy({}, { get: (_, called: string) => method(called) }) as Remote<Class>;
}
