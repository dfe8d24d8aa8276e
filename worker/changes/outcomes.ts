import type { Answer } from "../durable/rpc.ts";
import { DAY } from "../time.ts";
import type { Outcome } from "./change.ts";

/** How recent changes ended, by their id. */
export class Outcomes {
  /** Longer than an idle upload session lives. */
  static readonly KEPT_FOR = 8 * DAY;
  readonly #sql: SqlStorage;

  constructor(storage: DurableObjectStorage) {
    this.#sql = storage.sql;
    this.#sql.exec(`CREATE TABLE IF NOT EXISTS outcomes (id TEXT PRIMARY KEY, at INTEGER NOT NULL, json TEXT NOT NULL);
      CREATE INDEX IF NOT EXISTS outcomes_at ON outcomes (at)`);
  }

  get(id: string): Answer<Outcome> | undefined {
    const [row] = this.#sql.exec<{ json: string }>("SELECT json FROM outcomes WHERE id = ?", id).toArray();
    return row && JSON.parse(row.json);
  }

  put(id: string, outcome: Answer<Outcome>): void {
    this.forgetOld();
    this.#sql.exec("INSERT OR REPLACE INTO outcomes VALUES (?, ?, ?)", id, Date.now(), JSON.stringify(outcome));
  }

  get isEmpty(): boolean {
    return this.#sql.exec("SELECT 1 FROM outcomes LIMIT 1").toArray().length === 0;
  }

  forgetOld(): void {
    this.#sql.exec("DELETE FROM outcomes WHERE at <= ?", Date.now() - Outcomes.KEPT_FOR);
  }
}
