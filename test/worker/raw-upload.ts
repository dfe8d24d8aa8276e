// The upload protocol spoken by hand, without the client and its checks.
import { ADMIN, api, send, sha256 } from "./api.ts";

export async function openUpload(C: string, files: Record<string, string>, options = {}, key = ADMIN) {
  const paths = Object.keys(files).sort();
  const entries = paths.map((path) => ({ path, size: files[path].length }));
  const opened = await api(`POST ${C}/uploads`, { ...options, manifest: { entries, last: true } }, { key });
  const post = (step: string, body?: unknown) => api(`POST /api/uploads/${opened.body.id}/${step}`, body, { key });
  const claim = async () =>
    post("claims", {
      files: await Promise.all(paths.map(async (path, index) => ({ index, sha256: await sha256(files[path]) }))),
    });
  const register = async (bytes: string, kind = "pack") =>
    (await post("objects", { kind, size: bytes.length, sha256: await sha256(bytes) })).body;
  const sendPack = async (contents = Object.values(files)) => {
    const { id, ticket } = await register(contents.join(""));
    await put(ticket, contents.join(""));
    return post(`objects/${id}/complete`, { slices: await slicesOf(contents) });
  };
  const fill = async () => {
    await claim();
    await sendPack();
  };
  return { opened, id: opened.body.id, post, claim, register, sendPack, fill, commit: () => post("commit") };
}

export function slicesOf(contents: string[]) {
  return Promise.all(contents.map(async (content) => ({ size: content.length, sha256: await sha256(content) })));
}

export async function put({ url, method, headers }, body) {
  const response = await send(url, { method, headers, body });
  return { status: response.status, etag: response.headers.get("ETag"), body: await response.json() };
}
