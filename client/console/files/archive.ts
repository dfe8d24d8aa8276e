import { downloadZip } from "client-zip";
import { SMALL_FILE_BYTES } from "../../../contract/storage.ts";
import type { Item } from "../../index.ts";

const READ_AHEAD = 6;

interface Member {
  name: string;
  lastModified: string;
  input: Uint8Array | ReadableStream<Uint8Array>;
}

/** A folder's contents as a ZIP archive. Each file is checked against its SHA-256 on the way. */
export async function archiveOf(folder: Item, onFiles: (count: number) => void, signal: AbortSignal): Promise<Blob> {
  let files = 0;
  let failure: unknown;
  // A response hides why its body failed.
  const remember = (error: unknown): never => {
    failure ??= error;
    throw error;
  };
  const memberOf = async (item: Item): Promise<Omit<Member, "input"> | Member> => {
    // Archive tools on Windows read a backslash as a slash, which would let a name leave the folder.
    const name = item.item_uri.slice(folder.item_uri.length).replaceAll("\\", "%5C");
    const about = { name, lastModified: item.updated_at };
    if (item.is_folder) return about;
    const input = item.file_size > SMALL_FILE_BYTES ? item.stream({ signal }) : await item.bytes({ signal });
    onFiles(++files);
    return { ...about, input };
  };
  async function* members(): AsyncGenerator<Awaited<ReturnType<typeof memberOf>>> {
    const ahead: ReturnType<typeof memberOf>[] = [];
    for await (const [item] of folder.walkItems({ signal })) {
      const member = memberOf(item);
      member.catch(() => {});
      if (ahead.push(member) > READ_AHEAD) yield* ahead.splice(0, 1);
    }
    yield* ahead;
  }
  const reader = (downloadZip(members()).body as ReadableStream<Uint8Array<ArrayBuffer>>).getReader();
  const watched = new ReadableStream({
    async pull(controller) {
      const { done, value } = await reader.read().catch(remember);
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  const response = new Response(watched, { headers: { "Content-Type": "application/zip" } });
  return response.blob().catch((error: unknown) => Promise.reject(failure ?? error));
}
