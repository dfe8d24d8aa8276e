// ISO 8601 in its extended form. A time without a zone is in UTC.
import type { TimeFormat } from "./rules.ts";

const DATE = /^(\d{4})-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])$/;
const TIME = /^((?:[01]\d|2[0-3]):[0-5]\d)(?:(:[0-5]\d)(\.\d{1,18})?)?(?:[Zz]|([+-](?:0\d|1[0-4]))(?::?([0-5]\d))?)?$/;
/** The day on which SQLite, too, puts a time that has no date. */
const ANY_DAY = "2000-01-01";

function isDate(text: string): boolean {
  const [, year, month, day] = DATE.exec(text) ?? [];
  if (day === undefined) return false;
  // The calendar repeats every 400 years, and Date.UTC misreads the years below 100.
  return day <= "28" || Number(day) <= new Date(Date.UTC(Number(year) + 400, Number(month), 0)).getUTCDate();
}

/** Which kind of time the text is, if it is a real one. */
export function timeFormatOf(text: string): TimeFormat | undefined {
  if (!isDate(text.slice(0, 10))) return TIME.test(text) ? "time" : undefined;
  if (text.length === 10) return "date";
  return "Tt ".includes(text.charAt(10)) && TIME.test(text.slice(11)) ? "date-time" : undefined;
}

/** One spelling for each instant, in UTC and without a zone, that sorts as text and keeps every decimal. */
export function instantOf(text: string): string | undefined {
  const format = timeFormatOf(text);
  if (!format) return undefined;
  const [date, time] = format === "time" ? [ANY_DAY, text] : [text.slice(0, 10), text.slice(11) || "00:00"];
  const [, clock, seconds = ":00", fraction = "", hours = "+00", minutes = "00"] = TIME.exec(time) ?? [];
  const whole = new Date(`${date}T${clock}${seconds}${hours}:${minutes}`).toISOString();
  return whole.slice(0, -5) + fraction.replace(/\.?0*$/, "");
}
