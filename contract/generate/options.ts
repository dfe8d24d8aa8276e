import { SluiceError } from "../errors.ts";
import { nearest } from "../nearest.ts";
import { quote } from "../wording.ts";

export interface GenerateOptions {
  /** How many different names a pattern must stand for. Default 2. */
  min_files_for_pattern?: number;
  /** Requires what every example folder has. Default false. */
  default_required?: boolean;
  schema_name?: string;
  /** From 0 to 1: how alike names must be to be grouped. Default 0.7. */
  similarity_threshold?: number;
  /** From 0 to 1: how sure a pattern must be to be kept. Default 0.75. */
  confidence_threshold?: number;
  /** False keeps junk such as .DS_Store in. */
  ignore?: boolean;
}

export type Settings = Required<GenerateOptions>;

const DEFAULTS: Settings = {
  min_files_for_pattern: 2,
  default_required: false,
  schema_name: "schema",
  similarity_threshold: 0.7,
  confidence_threshold: 0.75,
  ignore: true,
};

type Range = [wanted: string, fits: (value: unknown) => boolean];

const SHARE: Range = ["a number from 0 to 1", (value) => typeof value === "number" && value >= 0 && value <= 1];
const FLAG: Range = ["true or false", (value) => typeof value === "boolean"];

const RANGES: Record<keyof Settings, Range> = {
  min_files_for_pattern: ["a whole number of 1 or more", (value) => Number.isSafeInteger(value) && Number(value) >= 1],
  default_required: FLAG,
  schema_name: ["text of 1 to 255 characters", (value) => typeof value === "string" && /^.{1,255}$/s.test(value)],
  similarity_threshold: SHARE,
  confidence_threshold: SHARE,
  ignore: FLAG,
};

/** The same settings, but no stricter than the defaults. */
export function relaxed(settings: Settings): Settings {
  const least = (name: "min_files_for_pattern" | "similarity_threshold" | "confidence_threshold"): number =>
    Math.min(settings[name], DEFAULTS[name]);
  return {
    ...settings,
    min_files_for_pattern: least("min_files_for_pattern"),
    similarity_threshold: least("similarity_threshold"),
    confidence_threshold: least("confidence_threshold"),
  };
}

/** Fills in the defaults. Throws `usage` for a value out of range, and for an option that does not exist. */
export function settingsFrom(options: GenerateOptions): Settings {
  const known = Object.keys(RANGES);
  const given = Object.entries(options).filter(([, value]) => value !== undefined && value !== null);
  for (const [name, value] of given) {
    if (!known.includes(name)) {
      const meant = nearest(name.replace(/[A-Z]/g, "_$&").toLowerCase(), known);
      const fix = meant ? `write ${meant}` : `the options are ${known.join(", ")}`;
      throw new SluiceError("usage", `There is no option ${quote(name)}; ${fix}.`);
    }
    const [wanted, fits] = RANGES[name as keyof Settings];
    const shown = typeof value === "string" ? quote(value) : String(value);
    if (!fits(value)) throw new SluiceError("usage", `The option ${name} is ${shown}; give ${wanted}.`);
  }
  return { ...DEFAULTS, ...Object.fromEntries(given) };
}
