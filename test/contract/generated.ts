// Ways to look at a generated schema.
import { checkTree, generateSchema } from "../../client/schema.ts";

export const range = (count, name) => Array.from({ length: count }, (_, at) => name(at + 1));
export const padded = (count, width = 3) => String(count).padStart(width, "0");
export const inEach = (folders, names) => folders.flatMap((folder) => names.map((name) => `${folder}/${name}`));

/** One line for each node, with patterns marked by "~" and children indented. */
export function outline(nodes, indent = "") {
  return nodes.flatMap((node) => [
    indent + (node.name ?? `~${node.pattern}`),
    ...outline(node.children ?? [], `${indent}  `),
  ]);
}

/** Learns from the paths, and tells whether they still pass with some added or one removed. */
export function learn(paths, options = {}) {
  const schema = generateSchema(paths, options);
  return {
    schema,
    lines: outline(schema),
    admits: (...more) => checkTree([...paths, ...more], schema).ok,
    needs: (gone) =>
      !checkTree(
        paths.filter((path) => !path.startsWith(gone)),
        schema,
      ).ok,
  };
}
