import { SluiceError } from "../../contract/errors.ts";
import { quote } from "../../contract/wording.ts";

/** The query string's parameters. What would be read as something else than was meant is refused. */
export function parametersOf(request: Request): Record<string, string> {
  const { search, searchParams } = new URL(request.url);
  // A lone % stands for itself, but broken UTF-8 would make one name of several.
  for (const escapes of search.match(/(?:%[\da-f]{2})+/gi) ?? []) {
    try {
      decodeURIComponent(escapes);
    } catch {
      const fix = "encode names as UTF-8, and a % in one as %25";
      throw new SluiceError("invalid_request", `${quote(escapes)} in the address is not UTF-8; ${fix}.`);
    }
  }
  const seen = new Set<string>();
  for (const name of searchParams.keys()) {
    if (seen.has(name)) {
      const fix = "give it once, and a list with commas";
      throw new SluiceError("invalid_request", `The parameter ${quote(name)} is given twice; ${fix}.`, { field: name });
    }
    seen.add(name);
  }
  return Object.fromEntries(searchParams);
}
