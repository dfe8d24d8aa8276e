// The real Worker, and beside it the least that could do the same with the same database and bucket.
import worker from "../../worker/index.ts";

export * from "../../worker/index.ts";

let counting: { cost: object; interceptor: (...call: unknown[]) => Promise<unknown> } | undefined;

const BARE = {
  async rows(request, { DB }) {
    await DB.batch([
      DB.prepare("CREATE TABLE IF NOT EXISTS bare (data TEXT NOT NULL)"),
      DB.prepare("INSERT INTO bare SELECT value FROM json_each(?)").bind(await request.text()),
    ]);
    return "stored";
  },
  query: (_, { DB }) => DB.prepare("SELECT * FROM projects WHERE id = 1").first(),
  size: async (_, { DB }) => (await DB.prepare("SELECT 1").run()).meta.size_after,
  begin: async (request, { BUCKET }) => (await BUCKET.createMultipartUpload(await request.json())).uploadId,
  async complete(request, { BUCKET }) {
    const { key, id, parts } = await request.json();
    return (await BUCKET.resumeMultipartUpload(key, id).complete(parts)).size;
  },
  /** What storage has been asked for since the last call. Nothing is watched before the first. */
  async cost() {
    const { counter, interceptAlways } = await import("../worker/storage-calls.ts");
    if (!counting) interceptAlways((call, proceed) => counting.interceptor(call, proceed));
    const cost = counting?.cost ?? null;
    counting = counter();
    return cost;
  },
};

export default {
  async fetch(request, env, context) {
    const bare = BARE[/^\/api\/bare\/(\w+)$/.exec(new URL(request.url).pathname)?.[1]];
    return bare ? Response.json(await bare(request, env)) : worker.fetch(request, env, context);
  },
};
