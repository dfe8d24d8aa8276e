// One line of JSON for each event. No address or header is ever passed in, and secrets are struck out all the same.
import type { SluiceError } from "../contract/errors.ts";

const SECRET = /\b(?:sl[kl]_\w+|eyJ[\w-]+\.[\w-]+\.[\w-]+|X-Amz-(?:Signature|Credential)=[\w%/-]+)/g;

export function log(event: string, fields: object, failure?: SluiceError): void {
  const line = JSON.stringify({ event, ...fields, code: failure?.code, cause: failure?.cause }).replace(SECRET, "…");
  if (failure?.code === "unavailable") console.warn(line);
  else if (failure && failure.status >= 500) console.error(line);
  else console.log(line);
}
