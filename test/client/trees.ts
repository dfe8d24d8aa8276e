// Folders on disk for tests that run in Node.
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";

/** Contents by relative path. A path that ends in "/" is a folder. */
export type Files = Record<string, string | Uint8Array | null>;

/** A folder that holds `files`, and is removed when the test ends. */
export function tempTree(files: Files = {}): string {
  const root = mkdtempSync(join(tmpdir(), "sluice-test-"));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(path.endsWith("/") ? join(root, path) : dirname(join(root, path)), { recursive: true });
    if (!path.endsWith("/")) writeFileSync(join(root, path), content ?? "");
  }
  return root;
}

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

/** One sorted line for all that a folder holds, with each file's checksum. Equal trees give equal lists. */
export function treeOf(root: string, folder = ""): string[] {
  const lines = readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = folder + entry.name;
    if (entry.isDirectory()) return [`${path}/`, ...treeOf(root, `${path}/`)];
    return `${path} ${entry.isFile() ? sha256(readFileSync(join(root, path))) : "is no plain file"}`;
  });
  return lines.sort();
}

/** Bytes that look random, and are the same for the same seed. */
export function noise(size: number, seed: string | number = 0): Buffer {
  return createHash("shake128", { outputLength: size }).update(`${seed}`).digest();
}
