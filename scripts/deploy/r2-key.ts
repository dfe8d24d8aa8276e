// The R2 key with which the Worker presigns URLs. Wrangler cannot make one, so the user brings it.
import { AwsV4Signer } from "aws4fetch";

export interface R2Key {
  R2_ACCESS_KEY_ID: string;
  R2_SECRET_ACCESS_KEY: string;
}

const DIGITS = { R2_ACCESS_KEY_ID: 32, R2_SECRET_ACCESS_KEY: 64 };

export const R2_SECRETS = ["R2_S3_URL", ...Object.keys(DIGITS)];

/** The simulator's dummy pair has another form, so it is refused too. */
export function givenR2Key(env: NodeJS.ProcessEnv, required: boolean): R2Key | undefined {
  const key = {
    R2_ACCESS_KEY_ID: env.R2_ACCESS_KEY_ID?.trim() ?? "",
    R2_SECRET_ACCESS_KEY: env.R2_SECRET_ACCESS_KEY?.trim() ?? "",
  };
  if (!required && !key.R2_ACCESS_KEY_ID && !key.R2_SECRET_ACCESS_KEY) return undefined;
  for (const [name, digits] of Object.entries(DIGITS)) {
    const value = key[name as keyof R2Key];
    if (value.length === digits && /^[0-9a-f]+$/.test(value)) continue;
    const problem = value ? `is not the ${digits} hex digits of an R2 key` : "is not set";
    throw new Error(`${name} ${problem}; copy it from the R2 API token, as docs/deploying.md says.`);
  }
  return key;
}

/** A wrong key would pass the health check and break every upload. Deleting what is not there tests it harmlessly. */
export async function checkR2Key(key: R2Key, bucketUrl: string, send: typeof fetch): Promise<void> {
  const { url, method, headers } = await new AwsV4Signer({
    url: `${bucketUrl}/key-check-${crypto.randomUUID()}`,
    method: "DELETE",
    accessKeyId: key.R2_ACCESS_KEY_ID,
    secretAccessKey: key.R2_SECRET_ACCESS_KEY,
    service: "s3",
    region: "auto",
  }).sign();
  const reply = await send(url, { method, headers, signal: AbortSignal.timeout(30_000) }).catch(() => null);
  await reply?.body?.cancel();
  if (reply?.ok) return;
  if (!reply || reply.status >= 500) {
    throw new Error(`${bucketUrl} did not answer, so the R2 key is unchecked; run \`npm run deploy\` again.`);
  }
  throw new Error(`R2 refused the key (${reply.status}); make one with Object Read & Write for ${bucketUrl}.`);
}

export function r2KeySteps(account: string, bucket: string): string[] {
  return [
    "Sluice works as it is. To send bytes straight to R2, take the one step that wrangler cannot:",
    `  1. At https://dash.cloudflare.com/${account}/r2/api-tokens, create a token with`,
    `     Object Read & Write for the bucket ${bucket}.`,
    "  2. Set R2_ACCESS_KEY_ID and R2_SECRET_ACCESS_KEY to its two S3 values, and run `npm run deploy` again.",
  ];
}
