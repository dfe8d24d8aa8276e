// A route is data: its access rule and wire shapes stand beside its handler, and are enforced here.
import * as v from "valibot";
import type { Role } from "../../contract/wire/auth.ts";
import type { LinkKind } from "../../contract/wire/links.ts";
import { type Caller, forbidden, requireRole } from "../auth/access.ts";
import { authenticate } from "../auth/authenticate.ts";
import { onReplica } from "../db/replicas.ts";
import type { Env } from "../env.ts";
import { type BodyLimit, readJson } from "./body.ts";
import { parametersOf } from "./parameters.ts";
import { validate } from "./validate.ts";

type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
type Params = Record<string, string>;

export interface Call<Query = unknown, Body = unknown> {
  env: Env;
  request: Request;
  params: Params;
  query: Query;
  body: Body;
}

export interface SignedCall<Query = unknown, Body = unknown> extends Call<Query, Body> {
  caller: Caller;
}

interface Shapes<Query, Body, Reply> {
  route: `${Method} /${string}`;
  summary: string;
  query?: v.GenericSchema<unknown, Query>;
  body?: v.GenericSchema<unknown, Body>;
  /** Absent where the reply is not JSON. */
  reply?: v.GenericSchema<unknown, Reply>;
  status?: number;
}

type Handler<Input, Reply> = (call: Input) => Promise<NoInfer<Reply> | Response>;

interface Access {
  /** The least role that may call, or "link" if no key may. */
  access: Role | "link";
  /** The kinds of link that may call. */
  links?: readonly LinkKind[];
}

export interface Route extends Shapes<unknown, unknown, unknown>, Omit<Access, "access"> {
  method: Method;
  path: string;
  /** An open route needs no key. */
  access: Access["access"] | "open";
  serve: (env: Env, request: Request, params: Params) => Promise<Response>;
}

export function route<Query = undefined, Body = undefined, Reply = never>(
  definition: Shapes<Query, Body, Reply> & Access & { handle: Handler<SignedCall<Query, Body>, Reply> },
): Route {
  return listed(definition, definition.access, async (env, request, params) => {
    const caller = await authenticate(env, request);
    admit(caller, definition);
    if (!definition.query && isStrict(definition)) validate(NO_PARAMETERS, parametersOf(request), "query");
    const input = await inputOf(definition, request, "request_bytes");
    const handle = async (seen: Env): Promise<Response> =>
      responseOf(definition, await definition.handle({ env: seen, request, params, caller, ...input }));
    const onlyReads = definition.access === "read" || caller.link?.kind === "share";
    return onlyReads ? onReplica(env, request, handle) : handle(env);
  });
}

export function openRoute<Query = undefined, Body = undefined, Reply = never>(
  definition: Shapes<Query, Body, Reply> & { handle: Handler<Call<Query, Body>, Reply> },
): Route {
  return listed(definition, "open", async (env, request, params) => {
    const input = await inputOf(definition, request, "sign_in_bytes");
    return responseOf(definition, await definition.handle({ env, request, params, ...input }));
  });
}

const NO_PARAMETERS = v.strictObject({});

/**
 * A change must not pass over a stray `dry_run` or `version` and do more than was meant. The routes of records
 * follow another product's, whose scripts may send parameters of its own.
 */
function isStrict({ route }: { route: string }): boolean {
  return !route.startsWith("GET ") && !route.includes(":records");
}

function admit(caller: Caller, { access, links }: Access): void {
  if (caller.link) {
    if (!links?.includes(caller.link.kind))
      throw forbidden("do this", "ask whoever sent it", `${caller.link.kind} link`);
  } else if (access === "link") throw forbidden("stand for a link", "send the link's own token");
  else requireRole(caller, access);
}

function listed(shapes: Shapes<unknown, unknown, unknown>, access: Route["access"], serve: Route["serve"]): Route {
  const [method, path] = shapes.route.split(" ") as [Method, string];
  return { ...shapes, method, path, access, serve };
}

function responseOf({ status = 200 }: { status?: number }, reply: unknown): Response {
  return reply instanceof Response ? reply : Response.json(reply, { status });
}

async function inputOf<Query, Body>(
  shapes: Shapes<Query, Body, unknown>,
  request: Request,
  limit: BodyLimit,
): Promise<{ query: Query; body: Body }> {
  const query = shapes.query && validate(shapes.query, parametersOf(request), "query");
  const body = shapes.body && validate(shapes.body, await readJson(request, limit), "body");
  return { query: query as Query, body: body as Body };
}
