// Measured data, as the system takes it: where and when it was sampled, and its values one time after another.

import { type ErrorCode, StippleError } from "../../core/errors.js";
import type { Reporter } from "../../core/plugin.js";
import type { Interpolation } from "../../expressions/measured/knots.js";
import type { Timeline } from "../../expressions/measured/timeline.js";

/** Latitude and longitude are in degrees. */
export const SPACE_AXES = ["x", "y", "z", "lat", "lon"] as const;
export type SpaceAxis = (typeof SPACE_AXES)[number];

export const isAngle = (name: string) => name === "lat" || name === "lon";

export interface Coordinate {
  name: SpaceAxis;
  values: Float64Array;
}

/** Its values are in the file's order. */
export interface GridAxis extends Coordinate {
  /** How far apart in a slice the samples along it lie. */
  stride: number;
  /** Set if each sample stands for a cell about it, as a pixel does. */
  hasCells?: boolean;
}

/** A grid with no axes is one number for all places. */
export type Places = { kind: "grid"; axes: readonly GridAxis[] } | { kind: "scattered"; axes: readonly Coordinate[] };

export interface DataSet {
  /** Its name in expressions, and its file as the config names it. */
  name: string;
  file: string;
  /** What was found in the file, for the user to read. */
  summary: string;
  places: Places;
  /** Data without one holds at all times. */
  timeline?: Timeline;
  /** The values at all places at one of the times, with NaN for those that are missing. They must not be changed. */
  slice(sample: number): Float64Array;
  /** If there are no axes: the value at each of the times. */
  series?: Float64Array;
  interpolation: Interpolation;
  skipsMissing: boolean;
  /** Whether a node beyond the data takes the nearest value. If not, it is refused. */
  extends: boolean;
  /** The times at which the problem uses it, if it does. */
  span?: readonly [from: number, to: number];
  /** Set if the file does not say what its axes are, and they were taken for x and y. */
  hasUnnamedAxes?: boolean;
  report: Reporter;
}

/** Whether it is given by latitude or longitude. */
export const isMap = ({ places }: DataSet) => places.axes.some(({ name }) => isAngle(name));

/** Beyond this latitude, the directions east and north turn too fast for scattered points to follow. */
const POLAR = 75;

/** For a problem that uses `east` or `north`. */
export function warnOfPoles({ name, places, span, report }: DataSet): void {
  const isPolar = places.axes.some((axis) => axis.name === "lat" && axis.values.some((lat) => Math.abs(lat) > POLAR));
  if (!span || places.kind !== "scattered" || !isPolar) return;
  const remedy = "Give it on a whole grid, or give the x, y and z components";
  report.warn(
    `data.${name} is scattered, so if it is a component along east or north, it is not right near a pole. ${remedy}`,
  );
}

/** By name. The files are opened at the first call. */
export type DataSets = () => ReadonlyMap<string, DataSet>;

export const OR_EXTEND = 'Or add "outside: nearest" to the data, to carry its outermost values on.';

export function faultOf(
  { name }: Pick<DataSet, "name">,
  reason: string,
  remedy: string,
  code: ErrorCode = "INVALID_VALUE",
) {
  return new StippleError(code, reason, { key: ["data", name], remedy });
}
