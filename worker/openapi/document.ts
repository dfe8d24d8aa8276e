// The route table as OpenAPI 3.1.
import type { JsonSchema } from "@valibot/to-json-schema";
import manifest from "../../package.json" with { type: "json" };
import type { Route } from "../http/route.ts";
import { COMPONENTS, describe, ref } from "./shapes.ts";

const BYTES = { "application/octet-stream": {} };

function json(schema: JsonSchema): object {
  return { "application/json": { schema } };
}

export function openApiDocument(routes: Route[]): object {
  const byPath = Map.groupBy(routes, ({ path }) => path.replace(/:(\w+)/g, "{$1}"));
  const operations = (namesakes: Route[]): object =>
    Object.fromEntries(namesakes.map((route) => [route.method.toLowerCase(), operationOf(route)]));
  return {
    openapi: "3.1.0",
    info: { title: "Sluice", description: "A dataset store with a quality gate.", version: manifest.version },
    paths: Object.fromEntries([...byPath].map(([path, namesakes]) => [path, operations(namesakes)])),
    components: {
      schemas: COMPONENTS,
      securitySchemes: { bearer: { type: "http", scheme: "bearer", description: "A key, a token or a link's token" } },
    },
  };
}

function operationOf(route: Route): object {
  const { method, path, summary, body, reply, access, status = 200 } = route;
  const given = body
    ? { required: !["optional", "nullish"].includes(body.type), content: json(describe(body)) }
    : method === "PUT" && { content: BYTES };
  return {
    operationId:
      method.toLowerCase() +
      path
        .replace(/^\/api/, "")
        .replace(/\W+(\w)/g, (before, letter) => (before.includes(":") ? "By" : "") + letter.toUpperCase()),
    summary,
    description: whoMayCall(route),
    security: access === "open" ? [] : [{ bearer: [] }],
    parameters: parametersOf(route),
    requestBody: given || undefined,
    responses: {
      [status]: { description: "Success", content: reply ? json(describe(reply)) : BYTES },
      default: { description: "The cause and the fix", content: json(ref("Error")) },
    },
  };
}

function whoMayCall({ access, links = [] }: Route): string {
  if (access === "open") return "Needs no key.";
  const holders = [
    ...(access === "link" ? [] : [`a key with the role ${access} or above`]),
    ...links.map((kind) => `a link of the kind ${kind}`),
  ];
  return `Needs ${holders.join(", or ")}.`;
}

function parametersOf({ path, query }: Route): object[] {
  const { properties = {}, required = [] } = query ? describe(query) : {};
  const names = path.match(/(?<=:)\w+/g) ?? [];
  return [
    ...names.map((name) => ({ name, in: "path", required: true, schema: { type: "string" } })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: "query",
      required: required.includes(name),
      schema: asParameter(schema as JsonSchema),
    })),
  ];
}

/** A parameter's default is written as the text that a caller would send. */
function asParameter(schema: JsonSchema): JsonSchema {
  const typed = typeof schema.default === "string" && schema.type !== "string";
  return typed ? { ...schema, default: JSON.parse(schema.default as string) } : schema;
}
