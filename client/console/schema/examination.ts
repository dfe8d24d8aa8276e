// Reading, generating and trying a schema. This runs in a Web Worker, since a large folder takes seconds.
import { findNodeAtLocation, parseTree } from "jsonc-parser";
import { inferContents } from "../../../contract/contents/infer.ts";
import { flawsAmong } from "../../../contract/contents/offered.ts";
import { SluiceError } from "../../../contract/errors.ts";
import { checkManifest } from "../../../contract/gate/check.ts";
import { compileRules } from "../../../contract/gate/rules.ts";
import { generateFromEntries, soundEntries } from "../../../contract/generate/generate.ts";
import { type GenerateOptions, settingsFrom } from "../../../contract/generate/options.ts";
import { depthFirst, type Schema } from "../../../contract/schema/nodes.ts";
import { isSavable } from "../../../contract/schema/parse.ts";
import { readSchema } from "../../../contract/schema/read.ts";
import type { Report } from "../../../contract/wire/report.ts";
import { manifestOf } from "../../sources/manifest.ts";
import type { Scan, SourceEntry } from "../../sources/source.ts";

export type Reading = { schema: Schema } | { problem: string; line?: number };
export type Read = (path: string) => Promise<Uint8Array>;

export interface Wishes extends GenerateOptions {
  contents: boolean;
}

/** The line of a place such as `nodes[1].children[0]`. */
function lineOf(text: string, place: string): number | undefined {
  const address = /^nodes(?:\[\d+\](?:\.children(?=\[))?)+/.exec(place)?.[0];
  const tree = parseTree(text, [], { allowTrailingComma: true });
  if (!address || !tree) return undefined;
  const steps = (address.match(/\w+/g) ?? []).map((step) => (/\d/.test(step) ? Number(step) : step));
  const node = findNodeAtLocation(tree, steps) ?? findNodeAtLocation(tree, steps.slice(tree.type === "array" ? 1 : 2));
  if (!node) return undefined;
  return text.slice(0, node.offset).split("\n").length;
}

export const examination = {
  read(text: string): Reading {
    try {
      return { schema: readSchema(text) };
    } catch (error) {
      if (!(error instanceof SluiceError)) throw error;
      const { line, place = "" } = (error.details ?? {}) as { line?: number; place?: string };
      return { problem: error.message, line: line || lineOf(text, place) };
    }
  },

  async generate(scan: Scan, { contents, ...options }: Wishes, read: Read): Promise<Schema & { warnings: string[] }> {
    const manifest = manifestOf(scan);
    const { schema, warnings } = generateFromEntries(soundEntries(manifest), scan.ignored, settingsFrom(options));
    if (contents) await inferContents(schema, manifest.entries, ({ path }) => read(path));
    for (const key of ["fields", "min_size"] as const) {
      if (isSavable(schema)) break;
      for (const node of depthFirst(schema)) delete node[key];
      warnings.push(`With "${key}" the schema would pass its size limit, so that was left out.`);
    }
    return { schema_name: schema.schema_name, nodes: schema, warnings };
  },

  async check(scan: Scan, schema: Schema, read: Read): Promise<Report> {
    const [manifest, levels] = [manifestOf(scan), compileRules(schema.nodes)];
    const flawed = await flawsAmong(manifest.entries, levels, "/", ({ path }: SourceEntry) => read(path));
    return checkManifest(manifest, levels, "reject", flawed);
  },
};
