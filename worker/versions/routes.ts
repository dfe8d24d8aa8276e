import { PageQuery, pageOf } from "../../contract/wire/common.ts";
import { Difference, DiffQuery, VersionInfo } from "../../contract/wire/history.ts";
import { C, openCollection } from "../catalog/collections.ts";
import { type Route, route } from "../http/route.ts";
import { diffVersions } from "./diff.ts";
import { listVersions } from "./listing.ts";

export const versionRoutes: Route[] = [
  route({
    route: `GET ${C}/versions`,
    access: "read",
    summary: "Lists the versions, oldest first",
    query: PageQuery,
    reply: pageOf(VersionInfo),
    handle: async (call) => listVersions(call.env, await openCollection(call), call.query),
  }),
  route({
    route: `GET ${C}/diff`,
    access: "read",
    summary: "Lists what was added, changed and removed between two versions",
    query: DiffQuery,
    reply: pageOf(Difference),
    handle: async (call) => diffVersions(call.env, await openCollection(call), call.query),
  }),
];
