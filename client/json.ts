import { SluiceError } from "../contract/errors.ts";

function refuseOddNumbers(key: string, value: unknown): unknown {
  if (typeof value !== "bigint" && (typeof value !== "number" || Number.isFinite(value))) return value;
  throw new SluiceError("usage", `${JSON.stringify(key)} is ${value}, which JSON cannot hold; give null or text.`);
}

/** JSON would make null of NaN and Infinity. They are looked for only where it has, since that is slow. */
export function toJson(value: unknown): string | undefined {
  try {
    const json = JSON.stringify(value);
    if (!json?.includes("null")) return json;
  } catch {
    // It fails again below, by name if a BigInt is the cause.
  }
  return JSON.stringify(value, refuseOddNumbers);
}
