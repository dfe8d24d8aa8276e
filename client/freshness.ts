import { BOOKMARK_HEADER, LATEST } from "../contract/bookmark.ts";

/** Keeps a client's reads from seeing less than it has written or seen, though they may be served by replicas. */
export class Freshness {
  #bookmark = "";
  #writes = 0;

  /** The header for a request that begins now, and what to call with its reply. */
  begin(): [Record<string, string>, (response: Response) => boolean] {
    const writes = this.#writes;
    const note = ({ headers }: Response): boolean => {
      const seen = headers.get(BOOKMARK_HEADER) ?? "";
      // A read that a write has overtaken may have missed it.
      if (writes === this.#writes && seen > this.#bookmark) this.#bookmark = seen;
      return seen !== "";
    };
    return [{ [BOOKMARK_HEADER]: this.#bookmark || LATEST }, note];
  }

  /** After a request that may have changed something, the next read asks the primary. */
  wrote(): void {
    this.#writes++;
    this.#bookmark = "";
  }
}
