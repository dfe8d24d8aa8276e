import { SluiceError } from "../../contract/errors.ts";
import type { Metadata } from "../../contract/wire/common.ts";
import { quote } from "../../contract/wording.ts";
import type { ItemRow } from "./lookup.ts";

/** What is the user's own in `given`. An item's checked fields may be sent back with it, but only as they are. */
export function ownMetadata({ path, fields }: ItemRow, given: Metadata): Metadata {
  const checked = new Map(Object.entries(JSON.parse(fields ?? "{}")));
  const own = Object.entries(given).filter(([name, value]) => {
    if (!checked.has(name)) return true;
    if (JSON.stringify(value) === JSON.stringify(checked.get(name))) return false;
    const message = `The metadata ${quote(name)} comes from the contents of ${quote(path)}; upload a changed file instead.`;
    throw new SluiceError("invalid_request", message, { field: `metadata.${name}` });
  });
  return Object.fromEntries(own);
}
