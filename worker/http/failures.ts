// Turns whatever was thrown into the one error shape.
import { messageOf, SluiceError } from "../../contract/errors.ts";

/** What D1, R2 and Durable Objects say when the same call may well work in a moment. */
const TRANSIENT =
  /network connection lost|to be reset|was reset|overloaded|transient|internal error|try again|disconnected|\(100(?:01|43|58)\)/i;

/** A drizzle error's own message holds the query's parameters, so only its cause is ever read. */
function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause !== undefined ? rootCause(error.cause) : error;
}

/** What really went wrong is kept as the `cause`, for the log and never for the caller. */
export function explain(error: unknown): SluiceError {
  if (error instanceof SluiceError) return error;
  const cause = rootCause(error);
  const message = messageOf(cause);
  if (/no such (?:table|column)/.test(message)) {
    const fix = "run `npm run deploy`, which applies the migrations";
    return new SluiceError("not_configured", `The database lacks this version's tables; ${fix}.`);
  }
  if (TRANSIENT.test(message) || (cause instanceof Error && "retryable" in cause && cause.retryable)) {
    return Object.assign(new SluiceError("unavailable", "Storage did not answer; send the request again."), {
      cause: message,
    });
  }
  const fix = "send the request again, and if this lasts, look for the reply's X-Request-Id in its log";
  return Object.assign(new SluiceError("internal", `The server failed; ${fix}.`), {
    cause: (cause as Error | null)?.stack ?? message,
  });
}

export function errorResponse(thrown: unknown, extra: Record<string, string> = {}): Response {
  const error = explain(thrown);
  const headers = new Headers(extra);
  if (error.status === 401) headers.set("WWW-Authenticate", "Bearer");
  if (error.status === 503) headers.set("Retry-After", "1");
  if (error.status === 429) headers.set("Retry-After", `${60 - new Date().getUTCSeconds()}`);
  return Response.json(error, { status: error.status, headers });
}
