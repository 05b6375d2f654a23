// Opens the data of a config: checks its coordinates, puts its times in order and into the run's units, and sees that they suffice.
import { statSync } from "node:fs";
import type { DataEntry } from "../../../config/data.js";
import { unreadable } from "../../../config/files.js";
import { rangeOf } from "../../../core/arrays.js";
import { at, StippleError } from "../../../core/errors.js";
import { counted, short } from "../../../core/format.js";
import type { Reporter } from "../../../core/plugin.js";
import { bendsOf, functionOf, Timeline } from "../../../expressions/measured/timeline.js";
import { type DataSet, faultOf, OR_EXTEND, type Places } from "../../../system/data/contract.js";
import { keepingLatest } from "../../../system/data/sampler.js";
import { invalidFile, reporterFor } from "../lines.js";
import { inRunTime } from "./clock.js";
import { type Clock, type Samples, unclear } from "./contract.js";
import { checkReadable, readSamples } from "./formats.js";

/** Times are rounded in files, so they may fall short of the run by this share of their span. */
const SLACK = 1e-7;
/** Latitudes may pass a pole by this many degrees of rounding. */
const BEYOND_POLE = 1e-3;
/** A cubic that leaves the range of a series by more than this share of it is not what was measured. */
const MOST_OVERSHOOT = 0.25;

export interface DataRequest {
  name: string;
  entry: DataEntry;
  path: string;
  span: DataSet["span"];
}

/** Times may be large, and differ in their last digits. */
const inFull = (value: number) => Number(value.toPrecision(10));

function checkCoordinate(name: string, values: Float64Array, isAxis: boolean): void {
  if (!values.every(Number.isFinite))
    throw invalidFile(`some of its values of ${name} are missing`, "Remove those places or times.");
  const twice = isAxis ? values.toSorted().find((value, k, sorted) => value === sorted[k + 1]) : undefined;
  if (twice !== undefined) throw invalidFile(`it has ${name} = ${inFull(twice)} twice`, "Remove one of them.");
  const beyond = name === "lat" ? values.find((value) => Math.abs(value) > 90 + BEYOND_POLE) : undefined;
  if (beyond !== undefined)
    throw invalidFile(
      `it has the latitude ${short(beyond, 6)}`,
      "Give degrees from -90 to 90. Are latitude and longitude exchanged?",
    );
}

/** Along an axis with one sample, the data is the same everywhere. */
function checkedPlaces({ places, time }: Samples, { interpolation }: DataEntry): Places {
  for (const { name, values } of places.axes) checkCoordinate(name, values, places.kind === "grid");
  if (time) checkCoordinate("the time", time.values, true);
  if (places.kind === "grid") return { kind: "grid", axes: places.axes.filter(({ values }) => values.length > 1) };
  if (interpolation === "previous" && !time)
    throw unclear(
      "its points are scattered and it has no time, so no value is the previous one",
      "Use linear or cubic.",
    );
  return places;
}

/** The slices in the order of time. The file is read as the run goes on, so it must stay as it was. */
function slicesOf(samples: Samples, order: readonly number[], { name, path, entry: { missing } }: DataRequest) {
  const stampOf = () => {
    try {
      const { size, mtimeMs } = statSync(path);
      return `${size} ${mtimeMs}`;
    } catch (cause) {
      throw unreadable(path, cause);
    }
  };
  const stamp = stampOf();
  const filled = (values: Float64Array) =>
    typeof missing === "number" ? values.map((value) => (Number.isFinite(value) ? value : missing)) : values;
  const read = (sample: number) => filled(samples.slice(order[sample]));
  const guarded = (sample: number) =>
    at({ file: path, key: ["data", name] }, () => {
      if (stampOf() !== stamp)
        throw invalidFile("it has changed during the run", "Leave it as it is until the run has ended.");
      return read(sample);
    });
  return { read, slice: keepingLatest(guarded) };
}

/** A series without the samples that are missing. Unless it skips them, there may be none that the run needs. */
function withoutGaps(times: Float64Array, values: Float64Array, { entry, span }: DataRequest) {
  const isThere = (_: number, k: number) => Number.isFinite(values[k]);
  const [first, last] = span ? new Timeline(times, entry.interpolation, times, () => {}).samplesIn(...span) : [0, -1];
  const gap = values.findIndex((_, k) => !isThere(0, k) && first <= k && k <= last);
  if (!values.some(isThere)) throw invalidFile("all its values are missing", "Choose another variable.");
  if (gap >= 0 && entry.missing !== "skip") {
    const remedy =
      'Fill the gap in the file. Or add to the data "missing: skip" to interpolate across it, or "missing: 0" with the number to use.';
    throw unclear(`its value at t = ${inFull(times[gap])} is missing`, remedy);
  }
  return { times: times.filter(isThere), series: values.filter(isThere) };
}

function timelineOf(
  times: Float64Array,
  series: Float64Array | undefined,
  clock: Clock,
  { name, entry }: DataRequest,
): Timeline {
  const [first, last] = [times[0], times[times.length - 1]];
  const slack = SLACK * (last - first);
  const require = (time: number) => {
    if (entry.outside === "nearest" || (first - slack <= time && time <= last + slack)) return;
    const covered = `t from ${inFull(first)} to ${inFull(last)}${clock.text ? `, in ${clock.text}` : ""}`;
    const shift = time < first ? ' "timeOrigin: first" in the data makes its first time t = 0.' : "";
    const unit = clock.unit ? ' "timeUnit" in the data sets the unit of t.' : "";
    const remedy = `Keep time.start and time.end within that, or give more data.${shift}${unit} ${OR_EXTEND}`;
    throw faultOf({ name }, `${entry.file} covers ${covered}, and the run needs it at t = ${inFull(time)}`, remedy);
  };
  return new Timeline(
    times,
    entry.interpolation,
    series ? bendsOf(times, series, entry.interpolation) : times,
    require,
  );
}

function warnOfOvershoot(timeline: Timeline, values: Float64Array, report: Reporter): void {
  const { min, max } = rangeOf(values);
  const valueAt = functionOf({ timeline, values, order: 0 });
  const middles = timeline.times.subarray(1).map((time, k) => (time + timeline.times[k]) / 2);
  const time = middles.find(
    (middle) => Math.abs(valueAt(middle) - (min + max) / 2) > (0.5 + MOST_OVERSHOOT) * (max - min) && max > min,
  );
  if (time !== undefined)
    report.warn(
      `the cubic is ${short(valueAt(time))} at t = ${short(time, 7)}, far outside the samples. Use linear interpolation for sudden changes`,
    );
}

function summaryOf(
  { label, unit }: Samples,
  places: Places,
  { entry }: DataRequest,
  timeline?: Timeline,
  clock?: Clock,
): string {
  const names = places.axes.map(({ name }) => name);
  const inSpace =
    places.kind === "grid"
      ? places.axes.map(({ name, values }) => `${values.length} in ${name}`).join(" by ")
      : `${counted(places.axes[0].values.length, "scattered point")} in ${names.join(", ")}`;
  const inTime = timeline
    ? `${counted(timeline.times.length, "time")}${clock?.text ? `, with t in ${clock.text}` : ""}`
    : "the same at all times";
  const what = label ? `${label}${unit ? ` (${unit})` : ""} of ${entry.file}` : entry.file;
  return [what, inSpace, inTime, entry.interpolation].filter(Boolean).join("; ");
}

function open(request: DataRequest, report: Reporter): DataSet & { clock?: Clock } {
  const { name, entry, path, span } = request;
  const fileReport = reporterFor({ path, report });
  const samples = readSamples(path, entry, name, fileReport);
  const places = checkedPlaces(samples, entry);
  const stored = samples.time?.values ?? Float64Array.of(0);
  const order = [...stored.keys()].sort((a, b) => stored[a] - stored[b]);
  const { read, slice } = slicesOf(samples, order, request);
  const time = samples.time && stored.length > 1 ? inRunTime(stored.toSorted(), samples.time.clock, entry) : undefined;
  const all = time?.times ?? stored;
  const { times, series } =
    places.axes.length === 0
      ? withoutGaps(
          all,
          all.map((_, sample) => read(sample)[0]),
          request,
        )
      : { times: all, series: undefined };
  const timeline = time && timelineOf(times, series, time.clock, request);
  if (timeline && series && entry.interpolation === "cubic") warnOfOvershoot(timeline, series, fileReport);
  return {
    ...{ name, places, timeline, slice, series, span, report },
    file: entry.file,
    clock: time?.clock,
    summary: summaryOf(samples, places, request, timeline, time?.clock),
    interpolation: entry.interpolation,
    skipsMissing: entry.missing === "skip",
    extends: entry.outside === "nearest",
    hasUnnamedAxes: samples.hasUnnamedAxes,
  };
}

/** There is one t, so files that say what their times mean must agree. */
function checkClocks(sets: readonly ReturnType<typeof open>[]): void {
  for (const part of ["unit", "epoch"] as const) {
    const [first, ...others] = sets.filter(({ clock, span }) => span && clock?.[part] !== undefined);
    const other = others.find(
      ({ clock }) => Math.abs((clock?.[part] ?? 0) - (first.clock?.[part] ?? 0)) > (part === "epoch" ? 1e-3 : 0),
    );
    if (!other) continue;
    const reason = `t would be in ${other.clock?.text} here, and in ${first.clock?.text} for ${first.name}`;
    const remedy = `Give both the same ${part === "unit" ? '"timeUnit"' : 'date under "timeOrigin"'}.`;
    throw new StippleError("INVALID_VALUE", reason, { key: ["data", other.name], remedy });
  }
}

export function openData(requests: readonly DataRequest[], report: Reporter): Map<string, DataSet> {
  const sets = requests.map((request) => {
    const key = ["data", request.name];
    // A file that is not there is the config's fault, and what is wrong within one is the file's.
    at({ key: [...key, "file"] }, () => checkReadable(request.path));
    return at({ file: request.path, key }, () => open(request, report));
  });
  checkClocks(sets);
  for (const { timeline, span = [] } of sets) for (const time of span) timeline?.require(time);
  return new Map(sets.map((set) => [set.name, set]));
}
