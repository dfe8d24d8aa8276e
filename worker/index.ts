import { app } from "./app.ts";
import type { Env } from "./env.ts";

export { CollectionWriter } from "./changes/writer.ts";
export { UploadSession } from "./uploads/session.ts";

export default { fetch: app.fetch } satisfies ExportedHandler<Env>;
