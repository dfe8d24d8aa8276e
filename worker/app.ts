import { Hono } from "hono";
import { cors } from "hono/cors";
import { NotFoundError, SluiceError } from "../contract/errors.ts";
import { CHECKSUM_HEADER, checksumOf } from "../contract/reply-checksum.ts";
import { quote } from "../contract/wording.ts";
import { callerOf } from "./auth/authenticate.ts";
import { adminKey } from "./auth/signing.ts";
import type { Env } from "./env.ts";
import { errorResponse, explain } from "./http/failures.ts";
import { log } from "./log.ts";
import { routes } from "./routes.ts";

export const app = new Hono<{ Bindings: Env; Variables: { route?: string } }>();

// The log names the route and not the address, which may hold a ticket or a user's path.
app.use(async (context, next) => {
  const [request_id, began] = [crypto.randomUUID(), Date.now()];
  await next();
  context.header("X-Request-Id", request_id);
  const fields = { request_id, route: context.get("route"), status: context.res.status, ms: Date.now() - began };
  log("request", { ...fields, caller: callerOf(context.req.raw)?.id }, context.error && explain(context.error));
});

// Callers prove themselves with a header and never with a cookie, so any page may call.
app.use(cors({ exposeHeaders: ["*"], maxAge: 86_400 }));

// A stored file may be JSON too. It has its checksum as its ETag, and is never held whole.
app.use(async (context, next) => {
  await next();
  const { headers } = context.res;
  if (headers.has("ETag") || !headers.get("Content-Type")?.startsWith("application/json")) return;
  const bytes = await context.res.arrayBuffer();
  context.res = new Response(bytes, context.res);
  context.header(CHECKSUM_HEADER, await checksumOf(bytes));
});

app.use(async (context, next) => {
  adminKey(context.env);
  await next();
  context.header("X-Content-Type-Options", "nosniff");
  if (!context.res.headers.has("Cache-Control")) context.header("Cache-Control", "no-store");
});

for (const { route, method, path, serve } of routes) {
  app.on(method, path, (context) => {
    context.set("route", route);
    return serve(context.env, context.req.raw, context.req.param());
  });
}

for (const [path, namesakes] of Map.groupBy(routes, (route) => route.path)) {
  const allowed = namesakes.map((route) => route.method).join(", ");
  app.all(path, (context) => {
    const message = `This route does not take ${context.req.method}; use ${allowed}.`;
    return errorResponse(new SluiceError("method_not_allowed", message), { Allow: allowed });
  });
}

app.notFound(({ req }) => errorResponse(new NotFoundError(`There is no route ${quote(req.path)}; see docs/api.md.`)));
app.onError((error) => errorResponse(error));
