import { asFolder, keyOf, parsePath } from "../../contract/paths.ts";
import type { ManifestPage, OpenUpload } from "../../contract/wire/uploads.ts";
import { quote } from "../../contract/wording.ts";
import { forbidden } from "../auth/access.ts";
import type { Link } from "./tables.ts";

const FIX = "ask whoever sent the link";

/** The request as an upload link may make it. "/" stands for the link's folder. */
export function confined(link: Link, request: OpenUpload): OpenUpload {
  const { mode, create_new_version, schema, metadata } = request;
  const asked = {
    replace: mode !== "merge",
    "make a version": create_new_version,
    "change the schema": schema !== undefined,
    "set metadata": metadata,
  };
  for (const [what, isAsked] of Object.entries(asked)) if (isAsked) throw forbidden(what, FIX, "link");
  const typed = asFolder(parsePath(request.path));
  const path = typed === "/" ? link.path : typed;
  if (!keyOf(path).startsWith(keyOf(link.path))) throw forbidden(`upload outside ${quote(link.path)}`, FIX, "link");
  return { ...request, path };
}

/** Metadata on a folder that is there already would overwrite it. */
export function refuseMetadata({ entries }: ManifestPage): void {
  if (entries.some((entry) => entry.metadata)) throw forbidden("set metadata", FIX, "link");
}
