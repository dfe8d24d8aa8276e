import { Hono } from "hono";
import { cors } from "hono/cors";
import { NotFoundError, SluiceError } from "../contract/errors.ts";
import { quote } from "../contract/wording.ts";
import { adminKey } from "./auth/signing.ts";
import type { Env } from "./env.ts";
import { errorResponse } from "./http/failures.ts";
import { routes } from "./routes.ts";

export const app = new Hono<{ Bindings: Env }>();

// Callers prove themselves with a header and never with a cookie, so any page may call.
app.use(cors({ exposeHeaders: ["*"], maxAge: 86_400 }));

app.use(async (context, next) => {
  adminKey(context.env);
  await next();
  context.header("X-Content-Type-Options", "nosniff");
  if (!context.res.headers.has("Cache-Control")) context.header("Cache-Control", "no-store");
});

for (const { method, path, serve } of routes) {
  app.on(method, path, (context) => serve(context.env, context.req.raw, context.req.param()));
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
