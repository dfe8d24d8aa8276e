// D1 takes 100 parameters in a statement, and a filter can hold more names and values than that.
// So they all travel in one JSON parameter, and the SQL text holds only their positions in it.
import { type SQL, sql } from "drizzle-orm";

/** Stands for text or a number in SQL, and for a list as its JSON text. SQLite works it out once. */
export type Bind = (value: unknown) => SQL;

/** The statement that `build` makes, with no WITH at its start. Run it as it is: nothing may be put before it. */
export function withArguments(build: (bind: Bind) => SQL): SQL {
  const positions = new Map<string, number>();
  const statement = build((value) => {
    const json = JSON.stringify(value);
    if (!positions.has(json)) positions.set(json, positions.size);
    return sql.raw(`(?1->>${positions.get(json)})`);
  });
  // The WITH is never read. It makes the list parameter 1.
  return sql`WITH args(list) AS (SELECT ${`[${[...positions.keys()]}]`}) ${statement}`;
}
