import type { Collection } from "../../index.ts";
import type { Parameters } from "../state/navigation.ts";

/** What each tab of a collection's page is given. */
export interface Opened {
  collection: Collection;
  project: string;
  /** The item's path in the address; "/" if there is none. */
  path: string;
  query: URLSearchParams;
  href(tab: string, path?: string, parameters?: Parameters): string;
  /** Brings the heading up to date. */
  changed(): void;
}
