import { NotFoundError } from "../../contract/errors.ts";
import { type Remote, remote } from "../durable/rpc.ts";
import type { Env } from "../env.ts";
import type { UploadSession } from "./session.ts";

export function sessionOf(env: Env, id: string): Remote<UploadSession> {
  if (!/^[0-9a-f-]{36}$/.test(id)) throw noSuchUpload();
  return remote(env.UPLOAD_SESSION, id);
}

export function noSuchUpload(): NotFoundError {
  return new NotFoundError("There is no such upload, or it has expired; run the upload again.", { kind: "upload" });
}
