// D1 takes 100 parameters in a statement, and a filter can hold more names and values than that.
// So they all travel in one JSON parameter, and the SQL text holds only their positions in it.
import { type SQL, sql } from "drizzle-orm";

/** Stands for text or a number in SQL, and for a list as its JSON text. SQLite works it out once. */
export type Bind = (value: unknown) => SQL;

/** The statement that `build` makes, which must not begin with a WITH of its own. */
export function withArguments(build: (bind: Bind) => SQL): SQL {
  const positions = new Map<string, number>();
  const statement = build((value) => {
    const json = JSON.stringify(value);
    if (!positions.has(json)) positions.set(json, positions.size);
    return sql.raw(`(SELECT list->>${positions.get(json)} FROM args)`);
  });
  return sql`WITH args(list) AS (SELECT ${`[${[...positions.keys()]}]`}) ${statement}`;
}
