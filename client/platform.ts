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
  /** Bytes as the body that `fetch` sends most cheaply. */
  bodyOf?(bytes: Uint8Array<ArrayBuffer>): BodyInit;
  download(download: Download): Promise<DownloadResult>;
}
