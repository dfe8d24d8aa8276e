import { CreateKey, KeyInfo, NewKey, RevokedKey, TokenReply, TokenRequest } from "../../contract/wire/auth.ts";
import { PageQuery, pageOf } from "../../contract/wire/common.ts";
import { requestSeed } from "../http/idempotency.ts";
import { openRoute, type Route, route } from "../http/route.ts";
import { issueToken } from "./authenticate.ts";
import { createKey, listKeys, revokeKey } from "./keys.ts";

export const authRoutes: Route[] = [
  openRoute({
    route: "POST /api/auth/token",
    summary: "Trades a key for a token that is good for an hour",
    body: TokenRequest,
    reply: TokenReply,
    handle: ({ env, request, body }) => issueToken(env, request, body.api_key),
  }),
  route({
    route: "GET /api/auth/keys",
    access: "admin",
    summary: "Lists the keys that are not revoked",
    query: PageQuery,
    reply: pageOf(KeyInfo),
    handle: ({ env, caller, query }) => listKeys(env, caller, query),
  }),
  route({
    route: "POST /api/auth/keys",
    access: "admin",
    summary: "Makes a key, which is shown this once",
    body: CreateKey,
    reply: NewKey,
    status: 201,
    handle: async (call) => createKey(call.env, call.caller, call.body, await requestSeed(call)),
  }),
  route({
    route: "DELETE /api/auth/keys/:id",
    access: "admin",
    summary: "Revokes a key and its tokens",
    reply: RevokedKey,
    handle: ({ env, caller, params }) => revokeKey(env, caller, params.id ?? ""),
  }),
];
