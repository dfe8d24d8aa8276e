export interface Address {
  project: string;
  collection: string;
  /** As typed, after a leading slash. */
  path: string;
}

/** Splits "project/collection/path". What is not given is empty, or "/" for the path. */
export function parseAddress(address: string): Address {
  const [, project = "", collection = "", path = ""] =
    /^[/\\]*([^/\\]*)[/\\]*([^/\\]*)[/\\]*(.*)$/s.exec(address) ?? [];
  return { project, collection, path: `/${path}` };
}
