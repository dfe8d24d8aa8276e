import { hasCode } from "../../contract/errors.ts";
import type { CommitResult } from "../../contract/wire/uploads.ts";
import type { SourceEntry } from "../sources/source.ts";
import type { Sender } from "./sender.ts";
import type { Session } from "./session.ts";

/** How often bytes are sent again without the server lacking fewer. */
const RESENDS = 3;

/** Bytes that were there when they were claimed may have been collected since; the server then asks for them. */
export async function commit(
  session: Session,
  sender: Sender,
  entries: SourceEntry[],
  signal: AbortSignal,
): Promise<CommitResult> {
  let fewest = Number.POSITIVE_INFINITY;
  for (let resends = 0; ; ) {
    try {
      return await session.commit(signal);
    } catch (error) {
      if (!hasCode(error, "bytes_missing")) throw error;
      const { count, indexes } = error.details as { count: number; indexes: number[] };
      if (count >= fewest && ++resends >= RESENDS) throw error;
      fewest = Math.min(fewest, count);
      const lacking = indexes.flatMap((index) => (entries[index] ? { entry: entries[index], index } : []));
      await sender.send(lacking, signal);
    }
  }
}
