import { LIMITS } from "./limits.ts";

/** Each stable error code with its HTTP status. Codes with status 0 arise in the client. */
const STATUS = {
  invalid_request: 400,
  invalid_json: 400,
  invalid_path: 400,
  invalid_schema: 400,
  invalid_record: 400,
  invalid_manifest: 400,
  invalid_cursor: 400,
  checksum_mismatch: 400,
  size_mismatch: 400,
  limit_exceeded: 400,
  unauthorized: 401,
  forbidden: 403,
  invalid_ticket: 403,
  not_found: 404,
  method_not_allowed: 405,
  already_exists: 409,
  conflict: 409,
  wrong_state: 409,
  bytes_missing: 409,
  length_required: 411,
  range_not_satisfiable: 416,
  gate_refused: 422,
  rate_limited: 429,
  internal: 500,
  not_configured: 500,
  object_missing: 502,
  unavailable: 503,
  network: 0,
  bad_reply: 0,
  local_file: 0,
  declined: 0,
  usage: 0,
} as const;

export type ErrorCode = keyof typeof STATUS;

/** The one shape of every error reply. */
export interface ErrorBody {
  error: string;
  code: ErrorCode;
  details?: unknown;
}

/** The one exception class. Its message is a sentence for the user. */
export class SluiceError extends Error {
  override name = "SluiceError";
  readonly code: ErrorCode;
  readonly status: number;
  readonly details: unknown;

  constructor(code: ErrorCode, message: string, details?: unknown, status: number = STATUS[code]) {
    super(message);
    this.code = code;
    this.status = status;
    this.details = details;
  }

  toJSON(): ErrorBody {
    return { error: this.message, code: this.code, details: this.details };
  }
}

export class NotFoundError extends SluiceError {
  override name = "NotFoundError";

  constructor(message: string, details?: unknown) {
    super("not_found", message, details);
  }
}

export function errorFromBody({ code, error, details }: ErrorBody, status?: number): SluiceError {
  return code === "not_found" ? new NotFoundError(error, details) : new SluiceError(code, error, details, status);
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is SluiceError {
  return error instanceof SluiceError && codes.includes(error.code);
}

/** `subject` and `fix` are the two halves of a sentence round the limit's name and value. */
export function limitExceeded(limit: keyof typeof LIMITS, subject: string, fix: string): SluiceError {
  const maximum = LIMITS[limit];
  const message = `${subject} passes the limit ${limit} (${maximum.toLocaleString("en-US")}); ${fix}.`;
  const status = ["request_bytes", "sign_in_bytes", "put_bytes"].includes(limit) ? 413 : 400;
  return new SluiceError("limit_exceeded", message, { limit, maximum }, status);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
