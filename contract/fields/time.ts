// ISO 8601 in its extended form. A time without a zone is in UTC.
import type { TimeFormat } from "./rules.ts";

const DATE = /^(\d{4})-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])$/;
const TIME = /^((?:[01]\d|2[0-3]):[0-5]\d)(?:(:[0-5]\d)(\.\d{1,18})?)?(?:[Zz]|([+-](?:0\d|1[0-4]))(?::?([0-5]\d))?)?$/;
const DATE_AND_TIME = new RegExp(`${DATE.source.slice(0, -1)}[Tt ]${TIME.source.slice(1)}`);
/** The day on which SQLite, too, puts a time that has no date. */
const ANY_DAY = "2000-01-01";

/** For a text that begins with a date's form. */
function isRealDay(text: string): boolean {
  const day = text.slice(8, 10);
  if (day <= "28") return true;
  const [year, month] = [Number(text.slice(0, 4)), Number(text.slice(5, 7))];
  if (month !== 2) return day !== "31" || ![4, 6, 9, 11].includes(month);
  return day === "29" && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

/** Which kind of time the text is, if it is a real one. */
export function timeFormatOf(text: string): TimeFormat | undefined {
  if (DATE_AND_TIME.test(text)) return isRealDay(text) ? "date-time" : undefined;
  if (DATE.test(text)) return isRealDay(text) ? "date" : undefined;
  return TIME.test(text) ? "time" : undefined;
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
