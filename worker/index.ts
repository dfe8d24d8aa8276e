import { app } from "./app.ts";
import type { Env } from "./env.ts";
import { purge } from "./purge/cron.ts";

export { CollectionWriter } from "./changes/writer.ts";
export { UploadSession } from "./uploads/session.ts";

export default {
  fetch: app.fetch,
  scheduled: ({ scheduledTime }, env): Promise<void> => purge(env, scheduledTime),
} satisfies ExportedHandler<Env>;
