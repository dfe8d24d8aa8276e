// The browser that the console's tests run in.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const ON_A_MAC = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";

export const NO_BROWSER = "No Chromium was found; install it, or set SLUICE_CHROMIUM to its path.";

export function findChromium(): string | undefined {
  const { SLUICE_CHROMIUM, PATH = "" } = process.env;
  const usual = NAMES.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name)));
  return (SLUICE_CHROMIUM ? [SLUICE_CHROMIUM] : [...usual, ON_A_MAC]).find((path) => existsSync(path));
}
