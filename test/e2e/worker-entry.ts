// The real Worker inside production's limits. It prints each breach, and whoever started it fails the run.
import worker from "../../worker/index.ts";
import { breaches } from "../worker/production-limits.ts";

export * from "../../worker/index.ts";

breaches.push = (breach) => {
  console.error(`Production would refuse: ${breach}`);
  return 0;
};

export default {
  ...worker,
  async fetch(request, env, context) {
    if (new URL(request.url).pathname !== "/api/planted-breach") return worker.fetch(request, env, context);
    // Lets a test see that the limits are on.
    await env.DB.prepare("SELECT length(?)").bind("x".repeat(2_000_001)).run();
    return new Response();
  },
};
