import { SluiceError } from "../../contract/errors.ts";
import { quote } from "../../contract/wording.ts";
import type { Env } from "../env.ts";
import { DAY } from "../time.ts";

const DEFAULT_DAYS = 30;

/** How long the trash keeps things, in milliseconds. A setting that makes no sense must not purge anything. */
export function trashPeriod(env: Env): number {
  const setting = `${env.SLUICE_TRASH_DAYS ?? DEFAULT_DAYS}`.trim();
  if (/^[1-9]\d{0,4}$/.test(setting)) return Number(setting) * DAY;
  const fix = "set it to a whole number of days from 1 to 99999";
  throw new SluiceError("not_configured", `The server's SLUICE_TRASH_DAYS is ${quote(setting)}; ${fix}.`);
}

/** What was deleted at this time or before has expired, whether or not the purge has come by. */
export function expiredUpTo(env: Env, now: number = Date.now()): number {
  return now - trashPeriod(env);
}
