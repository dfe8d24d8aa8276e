// A link as its holder uses it, without a key.
import { SluiceError } from "../contract/errors.ts";
import type { HeldLink } from "../contract/wire/links.ts";
import type { UploadResult } from "../contract/wire/uploads.ts";
import { Api } from "./api.ts";
import { browsableOf } from "./browsable.ts";
import type { Tree } from "./handle.ts";
import type { CallOptions, SluiceOptions } from "./options.ts";
import type { DataSource } from "./sources/source.ts";
import type { UploadOptions } from "./upload/options.ts";

/** An upload link uploads, and a share link reads. The server refuses the other calls. */
export class Link extends browsableOf<HeldLink>() {
  readonly #tree: Tree;

  constructor(tree: Tree, info: HeldLink) {
    super(info, () => tree);
    this.#tree = tree;
  }

  /** `path` is a folder below the link's own. */
  async upload(source: DataSource, options: UploadOptions = {}): Promise<UploadResult> {
    const { upload } = await import("./upload/upload.ts");
    return upload(this.#tree, source, { ...options, path: this.path + (options.path ?? "") }, 0);
  }

  close(): void {
    this.#tree.api.transport.close();
  }
}

export async function openLink(link: string, options: SluiceOptions & CallOptions = {}): Promise<Link> {
  const [, url, apiKey] = /^(.+)#link=(\w+)/.exec(`${link}`.trim()) ?? [];
  if (!apiKey) throw new SluiceError("usage", "This is not a whole link; copy all of it, with the part after #.");
  const api = new Api({ ...options, url, apiKey });
  return new Link({ api, route: "/link" }, await api.json("GET /link", { signal: options.signal }));
}
