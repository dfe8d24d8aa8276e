import { schemaFileSchema } from "../../contract/schema/json-schema.ts";
import { Metadata } from "../../contract/wire/common.ts";
import { openRoute, type Route } from "../http/route.ts";
import { openApiDocument } from "./document.ts";

/** `table` gives every route, these included. */
export function describingRoutes(table: () => Route[]): Route[] {
  let document: object | undefined;
  return [
    openRoute({
      route: "GET /api/openapi.json",
      summary: "Describes this API",
      reply: Metadata,
      handle: async () => {
        document ??= openApiDocument(table());
        return Response.json(document);
      },
    }),
    openRoute({
      route: "GET /api/schema.json",
      summary: "Gives the JSON Schema of schema files, for editors",
      reply: Metadata,
      handle: async () => schemaFileSchema(),
    }),
  ];
}
