// What differs between Node and the web. `#platform` resolves to one or the other.
import type { Download, DownloadResult } from "./download.ts";

export interface Hasher {
  update(bytes: Uint8Array): void;
  hex(): string;
}

export interface Platform {
  setting(name: string): string | undefined;
  sha256(bytes: Uint8Array): string | Promise<string>;
  hasher(algorithm: "sha256" | "md5"): Promise<Hasher>;
  download(download: Download): Promise<DownloadResult>;
}
