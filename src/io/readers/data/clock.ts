// Dates and units of time, and how the times of a file become t.
import type { DataEntry } from "../../../config/data.js";
import { short } from "../../../core/format.js";
import { quoted } from "../lines.js";
import { type Clock, unclear } from "./contract.js";

const SECONDS = { seconds: 1, minutes: 60, hours: 3600, days: 86400 };
const UNITS: [RegExp, number][] = [
  [/^(ns|nanoseconds?)$/, 1e-9],
  [/^(us|microseconds?)$/, 1e-6],
  [/^(ms|milliseconds?)$/, 1e-3],
  [/^(s|secs?|seconds?)$/, SECONDS.seconds],
  [/^(mins?|minutes?)$/, SECONDS.minutes],
  [/^(h|hrs?|hours?)$/, SECONDS.hours],
  [/^(d|days?)$/, SECONDS.days],
];

export const secondsIn = (unit: string) => UNITS.find(([pattern]) => pattern.test(unit.toLowerCase()))?.[1];

/** An optional time of day, with an optional zone. It has six groups. */
export const TIME_OF_DAY = String.raw`(?:[T ](\d\d?):(\d\d?)(?::(\d\d?(?:\.\d+)?))?(?: ?(?:Z|UTC|GMT)| ?([+-])(\d\d?)(?::?(\d\d))?)?)?`;
const DATE = new RegExp(String.raw`^(\d{1,4})[-/](\d\d?)[-/](\d\d?)${TIME_OF_DAY}(?: ?(?:Z|UTC))?$`);

/** Seconds since 1970, for a date with the year first; undefined for other text. With no zone it is UTC. */
export function secondsOfDate(text: string): number | undefined {
  const parts = DATE.exec(text.trim());
  if (!parts) return undefined;
  const [year, month, day, hour, minute, second, , zoneHour, zoneMinute] = parts
    .slice(1)
    .map((part) => Number(part ?? 0));
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || hour > 24 || minute > 59 || second >= 61) return undefined;
  const zone = (parts[7] === "-" ? -1 : 1) * (60 * zoneHour + zoneMinute);
  return date.getTime() / 1000 + 3600 * hour + 60 * (minute - zone) + second;
}

/** Before this day, CF's standard calendar is the Julian one. */
const GREGORIAN = Date.UTC(1582, 9, 15) / 1000;

/** From CF's units, such as "hours since 1900-01-01". */
export function clockOf(units = "", calendar = "standard"): Clock {
  const [unit, date] = units.split(/\s+since\s+/i);
  const epoch = date === undefined ? undefined : secondsOfDate(date);
  const isTodays =
    /^proleptic_gregorian$/i.test(calendar) || (/^(standard|gregorian)$/i.test(calendar) && (epoch ?? 0) >= GREGORIAN);
  return {
    unit: secondsIn(unit),
    epoch: isTodays ? epoch : undefined,
    text: ["", "1"].includes(units) ? undefined : units,
  };
}

/** The time of the file at which t is 0. */
function originOf(first: number, { unit, epoch, isDated }: Clock, given: DataEntry["timeOrigin"]): number {
  if (given === undefined) return isDated ? first : 0;
  if (given === "first") return first;
  if (typeof given === "number" && !isDated) return given;
  const date = secondsOfDate(String(given));
  if (date === undefined)
    throw unclear(
      `the timeOrigin ${quoted(String(given))} is not a date`,
      'Write it like 2024-01-31 or "2024-01-31 06:00", or write "first".',
    );
  if (unit !== undefined && epoch !== undefined) return (date - epoch) / unit;
  throw unclear(
    "its times are not dates of the Gregorian calendar",
    'Give timeOrigin as "first", or as one of the file\'s own times.',
  );
}

function describe(unit: number | undefined, epoch: number | undefined): string | undefined {
  const name =
    Object.entries(SECONDS).find(([, seconds]) => seconds === unit)?.[0] ?? (unit && `units of ${short(unit)} s`);
  const date = new Date(1000 * (epoch ?? Number.NaN));
  const since = Number.isNaN(date.getTime())
    ? ""
    : ` since ${date
        .toISOString()
        .replace("T", " ")
        .replace(/( 00:00)?(:00)?\.000Z$|Z$/, "")}`;
  return name ? name + since : undefined;
}

/** The values of t for the times of a file, which rise; and what t then means. */
export function inRunTime(
  values: Float64Array,
  clock: Clock,
  { timeUnit, timeOrigin }: DataEntry,
): { times: Float64Array; clock: Clock } {
  if (clock.isDated && !timeUnit)
    throw unclear(
      "its times are dates, and it is not clear what one unit of t is",
      'Add "timeUnit: days" to the data; or seconds, minutes or hours.',
    );
  if (timeUnit && !clock.unit)
    throw unclear(
      `its times ${clock.text ? `are in ${quoted(clock.text)}, which is no fixed length` : "have no unit"}, so they cannot become ${timeUnit}`,
      "Leave timeUnit out: t is then in the file's own unit.",
    );
  const origin = originOf(values[0], clock, timeOrigin);
  const unit = timeUnit ? SECONDS[timeUnit] : clock.unit;
  const epoch = clock.epoch === undefined || clock.unit === undefined ? undefined : clock.epoch + origin * clock.unit;
  const isAsStored = origin === 0 && unit === clock.unit;
  return {
    times: values.map((value) =>
      unit === clock.unit ? value - origin : ((value - origin) * (clock.unit ?? 1)) / (unit ?? 1),
    ),
    clock: { unit, epoch, text: (isAsStored && clock.text) || describe(unit, epoch) },
  };
}
