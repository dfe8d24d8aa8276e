import { Health } from "../contract/wire/common.ts";
import { authRoutes } from "./auth/routes.ts";
import { catalogRoutes } from "./catalog/routes.ts";
import { openRoute, type Route } from "./http/route.ts";
import { itemRoutes } from "./items/routes.ts";
import { linkRoutes } from "./links/routes.ts";
import { describingRoutes } from "./openapi/routes.ts";
import { recordRoutes } from "./records/routes.ts";
import { searchRoutes } from "./search/routes.ts";
import { relayRoutes } from "./storage/routes.ts";
import { presigns } from "./storage/tickets.ts";
import { trashRoutes } from "./trash/routes.ts";
import { uploadRoutes } from "./uploads/routes.ts";
import { verifyRoutes } from "./verify/routes.ts";
import { versionRoutes } from "./versions/routes.ts";

const health = openRoute({
  route: "GET /api/health",
  summary: "Says that the server is set up, and how bytes travel",
  reply: Health,
  handle: async ({ env }) => {
    await env.DB.prepare("SELECT 1 FROM projects LIMIT 1").run();
    return { status: "ok", transport: presigns(env) ? "presigned" : "worker" } as const;
  },
});

/** The whole API. Nothing is served that is not listed here with its access rule. */
export const routes: Route[] = [
  health,
  ...describingRoutes(() => routes),
  ...authRoutes,
  ...catalogRoutes,
  ...itemRoutes,
  ...uploadRoutes,
  ...searchRoutes,
  ...versionRoutes,
  ...trashRoutes,
  ...linkRoutes,
  ...verifyRoutes,
  ...recordRoutes,
  ...relayRoutes,
];
