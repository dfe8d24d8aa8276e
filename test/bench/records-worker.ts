// The real Worker, and beside it the least that could store a list of records in the same database.
import worker from "../../worker/index.ts";

export * from "../../worker/index.ts";

export default {
  async fetch(request, env, context) {
    if (new URL(request.url).pathname !== "/api/bare") return worker.fetch(request, env, context);
    await env.DB.batch([
      env.DB.prepare("CREATE TABLE IF NOT EXISTS bare (data TEXT NOT NULL)"),
      env.DB.prepare("INSERT INTO bare SELECT value FROM json_each(?)").bind(await request.text()),
    ]);
    return new Response("stored");
  },
};
