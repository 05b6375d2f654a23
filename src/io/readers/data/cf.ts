// A variable of a NetCDF file, with the coordinates that the CF conventions give it.
import type { DataEntry } from "../../../config/data.js";
import { short } from "../../../core/format.js";
import type { Reporter } from "../../../core/plugin.js";
import { unknownName } from "../../../core/suggest.js";
import { isAngle, type Places, type SpaceAxis } from "../../../system/data/contract.js";
import { quoted } from "../lines.js";
import { slicesOf } from "./arrays.js";
import { boundedSamples } from "./bounds.js";
import { clockOf } from "./clock.js";
import { productOf, type Samples, stridesOf, unclear, type Variable, wholeOf } from "./contract.js";
import { checkRoles, defaultVariable, givenRoles, type Role, required, roleOf } from "./names.js";
import { textOf, unpacked } from "./packing.js";

/** A value under `select` matches a coordinate to this share, which allows for single precision. */
const MATCH = 1e-6;
const MOST_LISTED = 12;

interface Source {
  role: Role;
  name: string;
  variable: Variable;
}

const nameOf = ({ name }: Variable) => name;
const baseOf = (name: string) => name.replace(/.*\//, "");
const isOwnDimension = ({ name, dimensions }: Variable) => dimensions.length === 1 && dimensions[0] === name;
const listedIn = (variable: Variable, attribute: string) => textOf(variable, attribute)?.split(/\s+/) ?? [];

/** A depth or a level is not taken for z, as its sign and its unit are seldom the shape's. Nor are a rotated pole's angles taken. */
function roleOfVariable(variable: Variable): Role | undefined {
  const [units = "", standard = "", axis = ""] = ["units", "standard_name", "axis"].map((name) =>
    textOf(variable, name),
  );
  if (standard.startsWith("grid_") || standard === "forecast_reference_time") return undefined;
  if (/^degrees?_?n(orth)?$/i.test(units) || standard === "latitude") return "lat";
  if (/^degrees?_?e(ast)?$/i.test(units) || standard === "longitude") return "lon";
  if (/\ssince\s/.test(units) || standard === "time" || axis === "T") return "t";
  const projected =
    /^projection_([xy])_coordinate$/.exec(standard)?.[1] ?? (/^[XY]$/.test(axis) ? axis.toLowerCase() : undefined);
  return roleOf(baseOf(variable.name)) ?? (projected as Role | undefined);
}

function chosenVariable(variables: readonly Variable[], { variable }: DataEntry, dataName: string): Variable {
  const serving = new Set(
    variables.flatMap((other) => ["coordinates", "bounds", "climatology"].flatMap((key) => listedIn(other, key))),
  );
  const candidates = variables.filter(
    (other) => other.shape.length > 0 && !isOwnDimension(other) && !serving.has(baseOf(other.name)),
  );
  if (variable !== undefined) return required("variable", variables, nameOf, String(variable).replace(/^\//, ""));
  return defaultVariable(
    candidates.filter((other) => other.name === dataName || !roleOf(baseOf(other.name))),
    nameOf,
    dataName,
  );
}

/** By axis, the index to which `select` or a length of 1 holds it. A dimension with no coordinates is selected by its index. */
function fixedAxes(
  { dimensions, shape }: Variable,
  variables: readonly Variable[],
  { select = {} }: DataEntry,
): Map<number, number> {
  const fixed = new Map(shape.flatMap((length, axis): [number, number][] => (length === 1 ? [[axis, 0]] : [])));
  for (const [name, wanted] of Object.entries(select)) {
    const axis = dimensions.findIndex((dimension) => baseOf(dimension) === name);
    if (axis < 0) throw unknownName("dimension", name, dimensions.map(baseOf));
    const scale = variables.find((other) => isOwnDimension(other) && other.name === dimensions[axis]);
    const values = scale ? [...wholeOf(unpacked(scale))] : Array.from({ length: shape[axis] }, (_, k) => k);
    const misses = values.map((value) => Math.abs(value - Number(wanted)));
    const index = misses.reduce((best, miss, k) => (miss < misses[best] ? k : best), 0);
    const isWhole = values.every(Number.isInteger);
    if (!(misses[index] <= (isWhole ? 0 : MATCH * Math.abs(values[index])))) {
      const listed = values.slice(0, MOST_LISTED).map((value) => short(value, 10));
      throw unclear(
        `its ${name} is never ${wanted}`,
        `Select one of ${listed.join(", ")}${values.length > MOST_LISTED ? ", ..." : "."}`,
      );
    }
    fixed.set(axis, index);
  }
  return fixed;
}

/** Those that the config names; then each other dimension's own; then, for dimensions that are left, auxiliary ones. */
function sourcesOf(
  free: readonly string[],
  chosen: Variable,
  variables: readonly Variable[],
  entry: DataEntry,
): Source[] {
  const sources = givenRoles(entry).map(([role, name]) => {
    const variable = required("coordinate", variables, nameOf, String(name));
    return { role, name: variable.name, variable };
  });
  const addFrom = (candidates: readonly Variable[]) => {
    const open = free.filter((dimension) => !sources.some(({ variable }) => variable.dimensions.includes(dimension)));
    for (const variable of candidates) {
      const role = roleOfVariable(variable);
      const spanned = variable.dimensions.filter((_, axis) => variable.shape[axis] > 1);
      if (role && variable !== chosen && spanned.length > 0 && spanned.every((dimension) => open.includes(dimension)))
        sources.push({ role, name: variable.name, variable });
    }
  };
  addFrom(variables.filter(isOwnDimension));
  addFrom(variables.filter(({ name }) => listedIn(chosen, "coordinates").includes(baseOf(name))));
  addFrom(variables.filter(({ name }) => roleOf(baseOf(name))));
  checkRoles(sources);
  const left = free.find((dimension) => !sources.some(({ variable }) => variable.dimensions.includes(dimension)));
  if (left === undefined) return sources.filter(({ variable }) => productOf(variable.shape) > 1);
  const scale = variables.find(({ name }) => name === left);
  const otherwise = scale
    ? `say which axis it is, as in "coordinates: { z: ${left} }"`
    : 'give "bounds" for all its dimensions';
  const example = scale ? short(wholeOf(unpacked(scale))[0], 10) : 0;
  const remedy = `Choose one value, as in "select: { ${baseOf(left)}: ${example} }"; or ${otherwise}.`;
  throw unclear(
    `${chosen.name} also varies along ${quoted(left)}, which is not known as time or an axis of space`,
    remedy,
  );
}

function valuesOf({ role, variable }: Source): Float64Array {
  const values = wholeOf(unpacked(variable));
  const isRadians = isAngle(role) && /^rad/i.test(textOf(variable, "units") ?? "");
  return isRadians ? values.map((value) => (180 * value) / Math.PI) : values;
}

/** A grid, if each coordinate has a dimension to itself. Stations and curved grids are scattered points. */
function placesOf(sources: readonly Source[], dimensions: readonly string[], shape: readonly number[]): Places {
  const strides = stridesOf(shape);
  const spans = sources.map(({ variable }) =>
    variable.dimensions.flatMap((name, k) => (variable.shape[k] > 1 ? dimensions.indexOf(name) : [])),
  );
  const stray = sources.find((_, k) => spans[k].includes(-1));
  if (stray)
    throw unclear(
      `${stray.name} varies along a dimension that is not one of the variable's in space`,
      "Name other coordinates.",
    );
  const axes = sources.map((source) => ({ name: source.role as SpaceAxis, values: valuesOf(source) }));
  if (spans.every(({ length }) => length === 1) && new Set(spans.flat()).size === spans.length)
    return { kind: "grid", axes: axes.map((axis, k) => ({ ...axis, stride: strides[spans[k][0]] })) };
  if (axes.length < 2)
    throw unclear(`${sources[0].name} alone does not place its points`, 'Name the others under "coordinates".');
  const spread = (values: Float64Array, span: readonly number[]) => {
    const own = stridesOf(span.map((axis) => shape[axis]));
    const placeOf = (k: number) =>
      span.reduce((sum, axis, j) => sum + own[j] * (Math.floor(k / strides[axis]) % shape[axis]), 0);
    return Float64Array.from({ length: productOf(shape) }, (_, k) => values[placeOf(k)]);
  };
  return { kind: "scattered", axes: axes.map(({ name, values }, k) => ({ name, values: spread(values, spans[k]) })) };
}

export function netcdfSamples(
  variables: readonly Variable[],
  entry: DataEntry,
  dataName: string,
  report: Reporter,
): Samples {
  const chosen = chosenVariable(variables, entry, dataName);
  const { dimensions, shape } = chosen;
  const about = { label: chosen.name, unit: textOf(chosen, "units") };
  if (productOf(shape) === 0) throw unclear(`${chosen.name} has no values`, "Choose another variable.");
  if (entry.bounds && variables.some((other) => isOwnDimension(other) && dimensions.includes(other.name)))
    throw unclear(`${chosen.name} has coordinates of its own`, 'Leave "bounds" out.');
  if (entry.bounds) return { ...about, ...boundedSamples(unpacked(chosen), entry, report) };
  const fixed = fixedAxes(chosen, variables, entry);
  const sources = sourcesOf(
    dimensions.filter((_, axis) => !fixed.has(axis)),
    chosen,
    variables,
    entry,
  );
  const time = sources.find(({ role }) => role === "t")?.variable;
  const timeAxis = time ? dimensions.indexOf(time.dimensions[0]) : -1;
  if (time && (time.dimensions.length !== 1 || timeAxis < 0 || fixed.has(timeAxis)))
    throw unclear(
      `the time ${time.name} is not along one free dimension of ${chosen.name}`,
      'Name another under "coordinates".',
    );
  const inSpace = [...dimensions.keys()].filter((axis) => axis !== timeAxis && !fixed.has(axis));
  return {
    ...about,
    places: placesOf(
      sources.filter(({ role }) => role !== "t"),
      inSpace.map((axis) => dimensions[axis]),
      inSpace.map((axis) => shape[axis]),
    ),
    time: time && { values: wholeOf(unpacked(time)), clock: clockOf(textOf(time, "units"), textOf(time, "calendar")) },
    slice: slicesOf(unpacked(chosen), timeAxis, fixed),
  };
}
