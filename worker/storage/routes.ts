import { openRoute, type Route } from "../http/route.ts";
import { relayRead, relayWrite } from "./relay.ts";
import { RELAY_PATH } from "./tickets.ts";

/** These take a ticket in place of a key. */
export const relayRoutes: Route[] = [
  openRoute({
    route: `GET ${RELAY_PATH}`,
    summary: "Reads the object that a ticket names",
    handle: ({ env, request }) => relayRead(env, request),
  }),
  openRoute({
    route: `PUT ${RELAY_PATH}`,
    summary: "Writes the object or part that a ticket names",
    handle: ({ env, request }) => relayWrite(env, request),
  }),
];
