import { type SQL, sql } from "drizzle-orm";

/** The label of the key or link whose id is in `column`. The first admin key has none but its id. */
export function labelOf(column: SQL): SQL {
  return sql`coalesce((SELECT label FROM api_keys WHERE api_keys.id = ${column}),
    (SELECT 'link: ' || nullif(label, '') FROM links WHERE links.id = ${column}), ${column})`;
}
