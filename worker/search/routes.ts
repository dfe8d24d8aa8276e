import { pageOf } from "../../contract/wire/common.ts";
import { ItemInfo } from "../../contract/wire/items.ts";
import { Search } from "../../contract/wire/search.ts";
import { C, openCollection } from "../catalog/collections.ts";
import { type Route, route } from "../http/route.ts";
import { searchItems } from "./search.ts";

export const searchRoutes: Route[] = [
  route({
    route: `POST ${C}/search`,
    access: "read",
    summary: "Finds items by metadata, name, folder, size and time",
    body: Search,
    reply: pageOf(ItemInfo),
    handle: async (call) => searchItems(call.env, await openCollection(call), call.body),
  }),
];
